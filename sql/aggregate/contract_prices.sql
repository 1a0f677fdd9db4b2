-- A region's price in a year: the quantity-weighted mean of its contracts.
SELECT
    year(date) AS year,
    region,
    fsum(quantity_t) AS quantity_t,
    fsum(price_usd_t * quantity_t) / fsum(quantity_t) AS price_usd_t
FROM acid_contracts
GROUP BY ALL
ORDER BY year, region;
