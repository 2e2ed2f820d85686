DROP DATABASE IF EXISTS shop_template WITH (FORCE);
CREATE DATABASE shop_template;
\connect shop_template
CREATE TABLE customers (name text PRIMARY KEY);
CREATE TABLE orders (customer text NOT NULL REFERENCES customers ON DELETE CASCADE ON UPDATE CASCADE, total int NOT NULL);
