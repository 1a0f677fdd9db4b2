-- The national value. The views gain their new columns last, so a query by position reads what it read before.
DROP VIEW runs;
DROP VIEW iterations;

ALTER TABLE audit.runs ADD COLUMN objective VARCHAR DEFAULT 'market';
ALTER TABLE audit.runs ADD COLUMN national_value_usd DOUBLE;
ALTER TABLE audit.runs ADD COLUMN national_bound_usd DOUBLE;
ALTER TABLE audit.iterations ADD COLUMN national_value_usd DOUBLE;
ALTER TABLE audit.iterations ADD COLUMN national_bound_usd DOUBLE;

CREATE VIEW runs AS
SELECT r.* EXCLUDE (objective, national_value_usd, national_bound_usd), coalesce(i.iterations, 0) AS iterations,
    i.solve_seconds, objective, national_value_usd, national_bound_usd
FROM audit.runs AS r
LEFT JOIN (
    SELECT run_id, count(*) AS iterations, sum(seconds) AS solve_seconds FROM audit.iterations GROUP BY run_id
) AS i USING (run_id)
ORDER BY r.started_utc;

CREATE VIEW iterations AS
SELECT r.name AS run, i.* EXCLUDE (national_value_usd, national_bound_usd),
    coalesce(i.iteration = r.delivered_iteration, false) AS delivered, i.national_value_usd, i.national_bound_usd
FROM audit.iterations AS i
JOIN audit.runs AS r USING (run_id)
ORDER BY r.started_utc, i.iteration;

-- A table that the vintage before did not have has changed, unless it is empty: that is the hash of no content.
CREATE OR REPLACE VIEW vintages AS
WITH history AS (
    SELECT *, lag(vintage) OVER (PARTITION BY case_name ORDER BY vintage) AS earlier FROM inputs.vintages
)
SELECT vintage, case_name, loaded_utc, base_vintage, fingerprint,
    CASE WHEN earlier IS NULL THEN 'all' ELSE coalesce((
        SELECT string_agg(a.table_name, ', ' ORDER BY a.table_name)
        FROM inputs.vintage_tables a
        WHERE a.vintage = history.vintage AND a.content_sha256 <> coalesce((
            SELECT b.content_sha256 FROM inputs.vintage_tables b
            WHERE b.vintage = history.earlier AND b.table_name = a.table_name
        ), sha256(''))
    ), 'settings') END AS changed
FROM history;
