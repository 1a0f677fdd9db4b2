-- An outlier is over 8 robust standard deviations from its group's median, and far from it in plain terms too.
WITH lots AS (
    SELECT * FROM concentrate_assays UNPIVOT (grade FOR element IN (cu_pct, s_pct, as_pct))
), usual AS (
    SELECT concentrator, element, median(grade) AS middle, 1.4826 * mad(grade) AS spread
    FROM lots GROUP BY ALL HAVING count(*) >= 4
)
SELECT _file, _row, element, printf('%g is far from the usual %.4g of %s', grade, middle, concentrator),
    'check the assay'
FROM lots JOIN usual USING (concentrator, element)
WHERE abs(grade - middle) > greatest(8 * spread, CASE element WHEN 'as_pct' THEN 0.8 * middle + 0.02 ELSE 0.25 * middle END);

WITH usual AS (
    SELECT year(date) AS year, median(price_usd_t) AS middle, 1.4826 * mad(price_usd_t) AS spread
    FROM acid_contracts GROUP BY ALL HAVING count(*) >= 4
)
SELECT _file, _row, 'price_usd_t', printf('%g is far from the usual %.4g of %d', price_usd_t, middle, year),
    'check the price and its unit'
FROM acid_contracts JOIN usual ON year = year(date)
WHERE abs(price_usd_t - middle) > greatest(8 * spread, 0.75 * abs(middle), 10);

-- A thousands mark or a unit mistaken makes a jump of about 1,000. From 200 on it is told, to allow for real change.
WITH series AS (
    SELECT _file, _row, concentrator AS name, year, 'production_t' AS figure, production_t AS amount
    FROM concentrate_forecast
    UNION ALL SELECT _file, _row, node, year, figure, amount
    FROM acid_forecast UNPIVOT (amount FOR figure IN (demand_t, supply_t))
    UNION ALL SELECT _file, _row, 'the history of ' || region, year, figure, amount
    FROM acid_history UNPIVOT (amount FOR figure IN (demand_t, supply_t))
    UNION ALL SELECT _file, _row, 'the price', year, figure, amount
    FROM prices UNPIVOT (amount FOR figure IN (copper_usd_t, acid_import_usd_t))
    UNION ALL SELECT _file, _row, 'the price', year, 'international_usd_t', international_usd_t FROM acid_price_history
)
SELECT _file, _row, figure, name || ' jumps from ' || whole(earlier) || ' to ' || whole(amount) || ' in ' || whole(year),
    'check the unit and the thousands marks of both years'
FROM (SELECT *, lag(amount) OVER (PARTITION BY name, figure ORDER BY year) AS earlier FROM series WHERE amount > 0)
WHERE amount / earlier NOT BETWEEN 1 / 200 AND 200;

SELECT _file, _row, 'copper_usd_t', printf('copper at %g US$/t looks like a price per pound', copper_usd_t),
    'multiply US$/lb by 2,204.62, or cents per pound by 22.0462'
FROM prices JOIN horizon USING (year) WHERE copper_usd_t < 800;

SELECT _file, _row, 's_pct', printf('%g%% is very little sulfur; this is a percentage, not a fraction', s_pct),
    'check the assay'
FROM concentrate_assays WHERE s_pct > 0 AND s_pct < 1;

SELECT _file, _row, 'so2_min_pct', printf('%g%% is a very weak gas; this is a percentage, not a fraction', so2_min_pct),
    'check the figure'
FROM acid_plants WHERE so2_min_pct > 0 AND so2_min_pct < 0.2;

SELECT _file, min(_row), NULL, printf('a lot of %s on %s is listed %d times, and counts each time', concentrator,
    strftime(date, '%Y-%m-%d'), count(*)), 'remove the copies, if they are copies'
FROM concentrate_assays GROUP BY _file, concentrator, date, dry_t, cu_pct, s_pct, as_pct HAVING count(*) > 1;

-- A whole column in thousands or millions makes no jump. No plant or market is this small.
WITH figures AS (
    SELECT _file, 'production_t' AS figure, production_t AS amount, 'tonnes' AS unit FROM concentrate_forecast
    UNION ALL SELECT _file, 'capacity_t', capacity_t, 'tonnes' FROM furnaces
    UNION ALL SELECT _file, 'capacity_nm3_h', capacity_nm3_h, 'Nm3/h' FROM acid_plants
    UNION ALL SELECT _file, 'capacity_nm3_h', capacity_nm3_h, 'Nm3/h' FROM precipitators
    UNION ALL SELECT _file, 'demand_t', demand_t, 'tonnes' FROM acid_forecast
    UNION ALL SELECT _file, 'state_demand_t', state_demand_t, 'tonnes' FROM acid_forecast
    UNION ALL SELECT _file, 'demand_t', demand_t, 'tonnes' FROM acid_history
    UNION ALL SELECT _file, 'fixed_capex_usd', fixed_capex_usd, 'US$' FROM projects
    UNION ALL SELECT _file, 'fixed_cost_usd', fixed_cost_usd, 'US$' FROM smelters
    UNION ALL SELECT _file, 'closure_cost_usd', closure_cost_usd, 'US$' FROM smelters
    UNION ALL SELECT _file, 'idle_cost_usd', idle_cost_usd, 'US$' FROM smelters
    UNION ALL SELECT _file, 'restart_cost_usd', restart_cost_usd, 'US$' FROM smelters
    UNION ALL SELECT _file, 'max_feed_t', max_feed_t, 'tonnes' FROM smelters
    UNION ALL SELECT _file, 'extra_cost_usd', extra_cost_usd, 'US$' FROM smelter_calendar
    UNION ALL SELECT _file, 'max_capex_usd', max_capex_usd, 'US$' FROM budgets
)
SELECT _file, NULL, figure, 'its largest figure is only ' || whole(max(amount)) || ' ' || unit,
    'if the column is in thousands or millions, convert it'
FROM figures GROUP BY _file, figure, unit HAVING max(amount) > 0 AND max(amount) < 10000;

-- Grades come from the years that end with the newest assay, so one mistyped year would hide all the other lots.
SELECT _file, _row, 'date',
    printf('this lot of %d alone sets the grades of %s, whose other lots end in %d', year, concentrator, before),
    'check its date'
FROM (
    SELECT _file, concentrator, arg_max(_row, date) AS _row, max(year(date), 2) AS years, years[1] AS year,
        years[2] AS before
    FROM concentrate_assays GROUP BY _file, concentrator
) CROSS JOIN settings
WHERE year - before >= greatest(assay_years, 2);

SELECT _file, _row, 'fixed_cost_usd_per_t', whole(fixed_cost_usd_per_t) || ' US$ a year is a great deal for one tonne',
    'if it is the cost of the whole furnace, put it in fixed_cost_usd'
FROM furnaces WHERE fixed_cost_usd_per_t > 5000;
