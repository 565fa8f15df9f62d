-- A keyed, partitioned table from start to finish. Run it, as often as you like, with
--   bin/skep sql -f examples/orders.sql

CREATE DATABASE IF NOT EXISTS shop;
DROP TABLE IF EXISTS shop.orders;

CREATE TABLE shop.orders (
  id       BIGINT,
  customer STRING,
  status   STRING,
  total    DECIMAL(10, 2),
  day      DATE,
  PRIMARY KEY (id)
) USING skep
PARTITIONED BY (day);

INSERT INTO shop.orders VALUES
  (1, 'Ada',     'placed',    120.00, DATE '2026-03-01'),
  (2, 'Grace',   'placed',     35.50, DATE '2026-03-01'),
  (3, 'Edsger',  'cancelled',  18.00, DATE '2026-03-02'),
  (4, 'Barbara', 'placed',    240.00, DATE '2026-03-02');

-- INSERT is an upsert. Order 2 is replaced, and moves to another partition; order 5 is new.
INSERT INTO shop.orders VALUES
  (2, 'Grace',  'paid',   35.50, DATE '2026-03-03'),
  (5, 'Donald', 'placed', 64.00, DATE '2026-03-03');

DELETE FROM shop.orders WHERE status = 'cancelled';

UPDATE shop.orders SET total = total - 20 WHERE total > 200;

MERGE INTO shop.orders o
USING (
  SELECT * FROM VALUES
    (1, 'Ada',    'shipped',   120.00, DATE '2026-03-01'),
    (5, 'Donald', 'cancelled',  64.00, DATE '2026-03-03'),
    (6, 'Leslie', 'placed',     12.25, DATE '2026-03-04')
  AS feed (id, customer, status, total, day)
) f
ON o.id = f.id
WHEN MATCHED AND f.status = 'cancelled' THEN DELETE
WHEN MATCHED THEN UPDATE SET status = f.status
WHEN NOT MATCHED THEN INSERT *;

SELECT * FROM shop.orders ORDER BY id;
