-- Each concentrator's grades: the tonnage-weighted mean of its assays over the last `assay_years` calendar years,
-- ending with the year of its newest assay.
WITH newest AS (
    SELECT concentrator, max(year(date)) AS newest_year FROM concentrate_assays GROUP BY concentrator
)
SELECT
    concentrator,
    fsum(cu_pct * dry_t) / fsum(dry_t) AS cu_pct,
    fsum(s_pct * dry_t) / fsum(dry_t) AS s_pct,
    fsum(as_pct * dry_t) / fsum(dry_t) AS as_pct,
    fsum(dry_t) AS dry_t
FROM concentrate_assays JOIN newest USING (concentrator)
WHERE year(date) > newest_year - (SELECT assay_years FROM settings)
GROUP BY concentrator
ORDER BY concentrator;
