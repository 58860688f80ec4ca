CREATE TABLE points AS
SELECT complex(x, y) AS z FROM generate_series(-70, 70) x, generate_series(-70, 70) y;
CREATE INDEX points_z ON points (z);
ANALYZE points;

SELECT '(1,2)'::complex * '(0,1)' + '(0.5,0)' AS z;

-- The support function of near() turns the circle into a range of the index.
EXPLAIN (COSTS OFF) SELECT z FROM points WHERE near(z, '(3,4)', 1);
SELECT z, sum(z) OVER (ORDER BY z ROWS 1 PRECEDING) FROM points WHERE near(z, '(3,4)', 1) ORDER BY z;

-- The estimator of |<| reads the statistics. Without it, the guess would be half of the rows.
EXPLAIN SELECT z FROM points WHERE z |<| '(30,0)';
SELECT count(*) FROM points WHERE z |<| '(30,0)';
