-- A smelter that can run in a year with no limit at all.
WITH in_force AS (
    SELECT smelter, year, max_t IS NOT NULL OR min_capture IS NOT NULL AS limited
    FROM emission_limits JOIN horizon ON from_year <= year
    QUALIFY from_year = max(from_year) OVER (PARTITION BY smelter, pollutant, year)
)
SELECT files.emission_limits, NULL, NULL, smelter || ' has no emission limit in ' || years_text(list(year)),
    'add its limits, unless it truly has none'
FROM smelters CROSS JOIN horizon ANTI JOIN (FROM in_force WHERE limited) USING (smelter, year) CROSS JOIN files
WHERE smelter NOT IN (SELECT name FROM commitments WHERE action = 'closed')
GROUP BY files.emission_limits, smelter;

SELECT _file, _row, 'smelter', 'no lane brings concentrate to ' || smelter || ', so it cannot run',
    'add its lanes to concentrate_freight'
FROM smelters ANTI JOIN concentrate_freight USING (smelter);

SELECT _file, _row, 'home_smelter',
    concentrator || ' has no lane to ' || home_smelter || ', so independent planning exports all its concentrate',
    'add the lane to concentrate_freight'
FROM concentrators c
WHERE home_smelter IS NOT NULL
    AND NOT EXISTS (FROM concentrate_freight f WHERE f.concentrator = c.concentrator AND f.smelter = c.home_smelter);

SELECT _file, _row, 'capacity_t', furnace || ' has no capacity and no project, so it can never run',
    'give it one or the other, or remove it'
FROM furnaces f ANTI JOIN projects p ON p.unit = f.furnace WHERE capacity_t = 0;

-- Gas reaches an acid plant only through the precipitator, so SO2 is captured only with both.
WITH equipped AS (
    SELECT smelter, 'acid plant' AS kind FROM acid_plants
    WHERE capacity_nm3_h > 0 OR acid_plant IN (SELECT unit FROM projects)
    UNION ALL SELECT smelter, 'precipitator' FROM precipitators
    WHERE capacity_nm3_h > 0 OR precipitator IN (SELECT unit FROM projects)
)
SELECT _file, _row, 'smelter',
    smelter || CASE kind WHEN 'acid plant' THEN ' has no acid plant, and no project for one'
        ELSE ' has no precipitator, and no project for one' END,
    'give it one or the other, or it cannot capture any SO2'
FROM smelters CROSS JOIN (VALUES ('acid plant'), ('precipitator')) kinds(kind) ANTI JOIN equipped USING (smelter, kind)
WHERE smelter NOT IN (SELECT name FROM commitments WHERE action = 'closed');

-- A stage left out takes its emissions out of the plan. So does one under a misspelt technology, which shows here too.
SELECT _file, min(_row), 'sulfur_share',
    printf('the stages of %s carry only %g of the sulfur fed', technology, sum(sulfur_share)),
    'check that no stage is missing, and that the technology is spelt alike in all its rows'
FROM gas_stages GROUP BY _file, technology HAVING sum(sulfur_share) < 0.8;

SELECT _file, _row, 'restart_cost_usd', smelter || ' has no idle_cost_usd, so it never idles and never restarts',
    'give it an idle_cost_usd, or empty this cell'
FROM smelters
WHERE restart_cost_usd > 0 AND idle_cost_usd IS NULL
    AND smelter NOT IN (SELECT name FROM commitments WHERE action = 'idle');

SELECT _file, min(_row) FILTER (cathode_premium_usd_t IS NULL), 'cathode_premium_usd_t',
    'there is a premium in other years, but none in ' || years_text(list(year) FILTER (cathode_premium_usd_t IS NULL)),
    'fill it in, with 0 if there is none'
FROM prices JOIN horizon USING (year) GROUP BY _file HAVING count(cathode_premium_usd_t) BETWEEN 1 AND count(*) - 1;

SELECT _file, _row, 'from_year', 'this budget starts after the forecasts end, so it limits nothing', 'check its years'
FROM budgets WHERE from_year > (SELECT max(year) FROM prices);
