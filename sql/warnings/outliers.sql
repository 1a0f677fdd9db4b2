-- An outlier is more than 8 robust standard deviations (1.4826 times the median absolute deviation) from its group's
-- median. It must also differ by a large share of the median, so that a group with little spread gives no warning.
WITH lots AS (
    SELECT * FROM concentrate_assays UNPIVOT (grade FOR element IN (cu_pct, s_pct, as_pct))
), usual AS (
    SELECT concentrator, element, median(grade) AS middle, 1.4826 * mad(grade) AS spread
    FROM lots GROUP BY ALL HAVING count(*) >= 4
)
SELECT _file, _row, element,
    Text('{value:=g} is far from the usual {usual:=.4g} of {group}',
        {'value': grade, 'usual': middle, 'group': concentrator}),
    Text('check the assay')
FROM lots JOIN usual USING (concentrator, element)
WHERE abs(grade - middle) > greatest(8 * spread, CASE element WHEN 'as_pct' THEN 0.8 * middle + 0.02 ELSE 0.25 * middle END);

WITH usual AS (
    SELECT year(date) AS year, median(price_usd_t) AS middle, 1.4826 * mad(price_usd_t) AS spread
    FROM acid_contracts GROUP BY ALL HAVING count(*) >= 4
)
SELECT _file, _row, 'price_usd_t',
    Text('{value:=g} is far from the usual {usual:=.4g} of {group}',
        {'value': price_usd_t, 'usual': middle, 'group': year}),
    Text('check the price and its unit')
FROM acid_contracts JOIN usual ON year = year(date)
WHERE abs(price_usd_t - middle) > greatest(8 * spread, 0.75 * abs(middle), 10);

-- A mistaken thousands mark or unit makes a series jump by a factor of about 1,000 from one year to the next.
-- The warning starts at a factor of 200, since a real change may hide part of the jump.
WITH series AS (
    SELECT _file, _row, 'forecast' AS kind, concentrator AS name, year, 'production_t' AS figure, production_t AS amount
    FROM concentrate_forecast
    UNION ALL SELECT _file, _row, 'forecast', node, year, figure, amount
    FROM acid_forecast UNPIVOT (amount FOR figure IN (demand_t, supply_t))
    UNION ALL SELECT _file, _row, 'history', region, year, figure, amount
    FROM acid_history UNPIVOT (amount FOR figure IN (demand_t, supply_t))
    UNION ALL SELECT _file, _row, 'price', NULL, year, figure, amount
    FROM prices UNPIVOT (amount FOR figure IN (copper_usd_t, acid_import_usd_t))
    UNION ALL SELECT _file, _row, 'price', NULL, year, 'international_usd_t', international_usd_t
    FROM acid_price_history
), jumps AS (
    SELECT *,
        CASE kind
            WHEN 'history' THEN Text('the history of {region}', {'region': name})
            WHEN 'price' THEN Text('the price')
            ELSE to_json(name)
        END AS subject
    FROM (
        SELECT *, lag(amount) OVER (PARTITION BY kind, name, figure ORDER BY year) AS earlier
        FROM series WHERE amount > 0
    )
    WHERE amount / earlier NOT BETWEEN 1 / 200 AND 200
)
SELECT _file, _row, figure,
    Text('{subject} jumps from {earlier:=.15g} to {amount:=.15g} in {year}',
        {'subject': subject, 'earlier': earlier, 'amount': amount, 'year': as_year(year)}),
    Text('check the unit and the thousands marks of both years')
FROM jumps;

SELECT _file, _row, 'copper_usd_t',
    Text('copper at {price:=g} US$/t looks like a price per pound', {'price': copper_usd_t}),
    Text('multiply US$/lb by 2,204.62, or cents per pound by 22.0462')
FROM prices JOIN horizon USING (year) WHERE copper_usd_t < 800;

SELECT _file, _row, 's_pct',
    Text('{grade:=g}% is very little sulfur; this is a percentage, not a fraction', {'grade': s_pct}),
    Text('check the assay')
FROM concentrate_assays WHERE s_pct > 0 AND s_pct < 1;

SELECT _file, _row, 'so2_min_pct',
    Text('{strength:=g}% is a very weak gas; this is a percentage, not a fraction', {'strength': so2_min_pct}),
    Text('check the figure')
FROM acid_plants WHERE so2_min_pct > 0 AND so2_min_pct < 0.2;

SELECT _file, min(_row), NULL,
    Text('a lot of {concentrator} on {date} is listed {count} times, and counts each time',
        {'concentrator': concentrator, 'date': strftime(date, '%Y-%m-%d'), 'count': count(*)}),
    Text('remove the copies, if they are copies')
FROM concentrate_assays GROUP BY _file, concentrator, date, dry_t, cu_pct, s_pct, as_pct HAVING count(*) > 1;

-- A whole column given in thousands or millions shows no jump, but its figures are too small for any plant or market.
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
SELECT _file, NULL, figure,
    CASE unit
        WHEN 'tonnes' THEN Text('its largest figure is only {largest:=.15g} tonnes', {'largest': max(amount)})
        ELSE Text('its largest figure is only {largest:=.15g} {unit}', {'largest': max(amount), 'unit': unit})
    END,
    Text('if the column is in thousands or millions, convert it')
FROM figures GROUP BY _file, figure, unit HAVING max(amount) > 0 AND max(amount) < 10000;

-- Grades come from the years that end with the newest assay, so one mistyped year would hide all the other lots.
SELECT _file, _row, 'date',
    Text('this lot of {year} alone sets the grades of {concentrator}, whose other lots end in {before}',
        {'year': year, 'concentrator': concentrator, 'before': before}),
    Text('check its date')
FROM (
    SELECT _file, concentrator, arg_max(_row, date) AS _row, max(year(date), 2) AS years, years[1] AS year,
        years[2] AS before
    FROM concentrate_assays GROUP BY _file, concentrator
) CROSS JOIN settings
WHERE year - before >= greatest(assay_years, 2);

SELECT _file, _row, 'fixed_cost_usd_per_t',
    Text('{cost:=.15g} US$ a year is a great deal for one tonne', {'cost': fixed_cost_usd_per_t}),
    Text('if it is the cost of the whole furnace, put it in fixed_cost_usd')
FROM furnaces WHERE fixed_cost_usd_per_t > 5000;
