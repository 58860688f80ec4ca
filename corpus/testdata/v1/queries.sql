-- name: london
SELECT * FROM london_suppliers;
SELECT nonsense;
