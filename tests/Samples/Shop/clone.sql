\getenv name PGDATABASE
CREATE DATABASE :"name" TEMPLATE shop_template;
