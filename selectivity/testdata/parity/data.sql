-- Data with skew, NULLs and correlations. It is the same on every run, and small enough for ANALYZE to read every row.
CREATE TYPE tier AS ENUM ('basic', 'plus', 'gold');
CREATE DOMAIN percent AS int CHECK (VALUE BETWEEN 0 AND 100);
CREATE FUNCTION mix(n int, salt int) RETURNS int LANGUAGE sql IMMUTABLE
  AS 'SELECT (((n::bigint * n * 7919 + n::bigint * salt * 104729) % 1000003 * 8191 + salt) % 1000003)::int';
SET default_statistics_target = 20;

CREATE TABLE region (id int PRIMARY KEY, name text NOT NULL, code char(4), coastal bool);
INSERT INTO region SELECT g, 'Region ' || g, chr(65 + g % 26) || g, CASE WHEN g % 7 > 0 THEN g % 3 = 0 END FROM generate_series(1, 30) g;

CREATE TABLE customer (
  id int PRIMARY KEY, region int REFERENCES region, name varchar(40), city text, zip int, country text,
  level tier, score percent, balance numeric(10, 2), weight float8, active bool, born date, seen timestamptz,
  wait interval, tags text[], token bytea, nothing int
);
INSERT INTO customer
SELECT g, CASE WHEN g % 20 > 0 THEN 1 + mix(g, 1) % 30 * (mix(g, 2) % 30) / 30 END,
  (ARRAY['Ada', 'Ben', 'Cy', 'Dora', 'Eli', 'Émile', 'fay', 'Gus_'])[1 + mix(g, 3) % 8] || ' ' || mix(g, 4) % 900,
  'city' || mix(g, 5) % 60 / 2, mix(g, 5) % 60, 'c' || mix(g, 5) % 60 / 20,
  (ARRAY['basic', 'basic', 'basic', 'plus', 'plus', 'gold']::tier[])[mix(g, 6) % 7], mix(g, 7) % 101,
  (mix(g, 8) % 200000 - 20000) / 100.0, mix(g, 9) / 1024.0::float8, CASE WHEN g % 10 > 0 THEN mix(g, 10) % 4 > 0 END,
  date '1950-01-01' + mix(g, 11) % 20000, timestamptz '2020-01-01 00:00+00' + g * interval '5 hours', mix(g, 12) % 5000 * interval '7 minutes',
  CASE WHEN g % 9 > 0 THEN (ARRAY['t' || mix(g, 13) % 4, 't' || mix(g, 14) % 12, 'u' || mix(g, 15) % 25])[1:g % 4] END,
  ('k' || mix(g, 16))::bytea, NULL
FROM generate_series(1, 3000) g;
-- Without this, PostgreSQL puts short rows into the gaps of earlier pages.
CLUSTER customer USING customer_pkey;
CREATE INDEX ON customer (lower(name));
CREATE INDEX ON customer (name);
CREATE INDEX ON customer (born);
CREATE INDEX ON customer ((score % 10 + 1));
CREATE UNIQUE INDEX ON customer (seen) WHERE active;
CREATE STATISTICS customer_place (ndistinct, dependencies) ON city, zip, country FROM customer;
CREATE STATISTICS customer_week ON (extract(dow FROM born)) FROM customer;

CREATE TABLE purchase (id bigint PRIMARY KEY, customer int NOT NULL REFERENCES customer, day date, status text, channel smallint, amount real, coupon int);
INSERT INTO purchase
SELECT g, 1 + mix(g, 1) % 3000 * (mix(g, 2) % 50) / 50, date '2021-01-01' + g / 10,
  (ARRAY['open', 'paid', 'paid', 'sent', 'sent', 'sent', 'lost'])[1 + mix(g, 3) % 8], mix(g, 3) % 8 / 3, mix(g, 4) % 4000 / 8.0,
  CASE WHEN g % 4 = 0 THEN mix(g, 5) % 300 END
FROM generate_series(1, 6000) g;
CREATE INDEX ON purchase (customer, day);
CREATE STATISTICS purchase_way ON status, channel, (coupon IS NULL) FROM purchase;

CREATE TABLE line (purchase bigint REFERENCES purchase, number int, product int, quantity int, PRIMARY KEY (purchase, number));
INSERT INTO line SELECT 1 + g / 3, g % 3, mix(g, 1) % 500 * (mix(g, 2) % 10) / 10, 1 + mix(g, 3) % 9 FROM generate_series(0, 5399) g;

CREATE TABLE refund (purchase bigint, number int, reason text, FOREIGN KEY (purchase, number) REFERENCES line);
INSERT INTO refund SELECT purchase, number, 'r' || product % 6 FROM line WHERE product % 11 = 3;

CREATE TABLE event (at date NOT NULL, customer int, kind int) PARTITION BY RANGE (at);
CREATE TABLE event_old PARTITION OF event FOR VALUES FROM (MINVALUE) TO ('2021-06-01');
CREATE TABLE event_new PARTITION OF event FOR VALUES FROM ('2021-06-01') TO (MAXVALUE);
INSERT INTO event SELECT date '2021-01-01' + g / 8, 1 + mix(g, 1) % 2000, g / 700 + mix(g, 2) % 2 FROM generate_series(1, 2800) g;

CREATE TABLE note (id int, topic int);
CREATE TABLE long_note (words int) INHERITS (note);
INSERT INTO note SELECT g, g % 5 FROM generate_series(1, 200) g;
INSERT INTO long_note SELECT g, 3 + g % 40, g * 3 FROM generate_series(201, 900) g;

CREATE VIEW big_spender AS SELECT customer, sum(amount) AS total FROM purchase GROUP BY customer;
VACUUM ANALYZE;

CREATE TABLE unanalyzed (a int, b text, flag bool, list int[]);
