-- A whole column in the wrong unit shows no jump and no outlier, so these compare it with the rest of the case.
WITH totals AS (
    SELECT _file, max(demand_t) AS demand, max(supply_t) AS supply FROM acid_forecast GROUP BY _file
    UNION ALL SELECT _file, max(demand_t), max(supply_t) FROM acid_history GROUP BY _file
)
SELECT _file, NULL, 'supply_t',
    Text('its largest figure is only {supply:=.15g}, beside a demand of {demand:=.15g}',
        {'supply': supply, 'demand': demand}),
    Text('if the column is in thousands or millions, convert it')
FROM totals WHERE supply > 0 AND supply < least(10000, demand / 200);

WITH years AS (
    SELECT _file, year, sum(demand_t) AS total, true AS ahead FROM acid_forecast GROUP BY _file, year
    UNION ALL SELECT _file, year, sum(demand_t), false FROM acid_history GROUP BY _file, year
), usual AS (
    SELECT any_value(_file) FILTER (ahead) AS _file, median(total) FILTER (ahead) AS forecast,
        median(total) FILTER (NOT ahead) AS history
    FROM years
)
SELECT _file, NULL, 'demand_t',
    Text('the country needs {forecast:=.0f} t a year here, and needed {history:=.0f} t in acid_history',
        {'forecast': forecast, 'history': history}),
    Text('check the unit of both')
FROM usual WHERE least(forecast, history) >= 10000 AND forecast / history NOT BETWEEN 1 / 200 AND 200;

WITH usual AS (SELECT _file, median(price_usd_t) AS price FROM acid_contracts GROUP BY _file),
    abroad AS (SELECT median(international_usd_t) AS world FROM acid_price_history)
SELECT _file, NULL, 'price_usd_t',
    Text('the usual contract is at {price:=.4g} US$/t, and acid_price_history at {world:=.4g}',
        {'price': price, 'world': world}),
    Text('check the unit of both')
FROM usual CROSS JOIN abroad WHERE world > 0 AND abs(price) / world NOT BETWEEN 1 / 15 AND 15;

WITH usual AS (SELECT _file, median(quantity_t) AS quantity FROM acid_contracts GROUP BY _file),
    used AS (SELECT max(demand_t) AS demand FROM acid_history)
SELECT _file, NULL, 'quantity_t',
    Text('the usual contract is for {quantity:=.10g} t, and the largest yearly demand in acid_history is {demand:=.0f} t',
        {'quantity': quantity, 'demand': demand}),
    Text('check the unit of both')
FROM usual CROSS JOIN used WHERE demand >= 10000 AND quantity / demand NOT BETWEEN 1 / 50000 AND 1;

SELECT _file, NULL, 'as_pct',
    Text('its highest grade is only {grade:=g}%, which is very little; this is a percentage, not a fraction',
        {'grade': max(as_pct)}),
    Text('if these are fractions, multiply them by 100')
FROM concentrate_assays GROUP BY _file HAVING max(as_pct) > 0 AND max(as_pct) < 0.05 AND avg(as_pct) < 0.01;

WITH grades AS (
    SELECT _file, element, median(grade) AS middle
    FROM concentrate_assays UNPIVOT (grade FOR element IN (cu_pct, s_pct, as_pct)) GROUP BY ALL
)
SELECT _file, NULL, element,
    Text('the usual grade here is {grade:=.4g}%, which no copper concentrate has', {'grade': middle}),
    Text('check the unit, and that no two columns have changed places')
FROM grades JOIN (VALUES ('cu_pct', 5, 75), ('s_pct', 1, 55), ('as_pct', 0, 12)) AS usual(element, low, high) USING (element)
WHERE middle NOT BETWEEN low AND high AND middle >= 1;

-- These ranges are wide on purpose: the charges have been below zero, and acid has tripled in a year.
WITH figures AS (
    SELECT _file, _row, figure, amount FROM (FROM prices JOIN horizon USING (year)) UNPIVOT (
        amount FOR figure IN (copper_usd_t, treatment_usd_t, refining_usd_t_cu, acid_import_usd_t, acid_export_usd_t))
    UNION ALL SELECT _file, _row, 'international_usd_t', international_usd_t FROM acid_price_history
    UNION ALL SELECT _file, _row, 'cost_usd_t', cost_usd_t FROM acid_freight
    UNION ALL SELECT _file, _row, 'cost_usd_t', cost_usd_t FROM concentrate_freight
    UNION ALL SELECT _file, _row, 'cost_usd_t', cost_usd_t FROM furnaces
    UNION ALL SELECT _file, _row, 'export_cost_usd_t', export_cost_usd_t FROM concentrators
), usual(figure, low, high) AS (
    VALUES ('copper_usd_t', 0, 100000), ('treatment_usd_t', 0.3, 1000), ('refining_usd_t_cu', 0.6, 2500),
        ('acid_import_usd_t', 2, 3000), ('acid_export_usd_t', 0, 3000), ('international_usd_t', 2, 3000),
        ('cost_usd_t', 0.3, 2000), ('export_cost_usd_t', 0.3, 2000)
)
SELECT _file, min(_row), figure,
    Text('its usual figure, {usual:=.6g} US$/t, is far outside the range of real ones', {'usual': median(amount)}),
    Text('check that it is in US$ a tonne, and not in pesos or by the kilogram')
FROM figures JOIN usual USING (figure) WHERE amount <> 0
GROUP BY _file, figure, low, high HAVING median(abs(amount)) NOT BETWEEN low AND high;

SELECT _file, min(_row), 'refining_usd_t_cu',
    Text('the refining charge looks like cents a pound, beside its treatment charge'),
    Text('multiply cents per pound by 22.0462')
FROM prices JOIN horizon USING (year) WHERE treatment_usd_t >= 20 AND refining_usd_t_cu > 0
GROUP BY _file HAVING median(refining_usd_t_cu / treatment_usd_t) < 0.2;

SELECT _file, _row, 'max_t',
    Text('the {pollutant} cap of {smelter} goes from {earlier:=.10g} t to {cap:=.10g} t in {year}',
        {'pollutant': pollutant_words::JSON, 'smelter': smelter,
         'earlier': earlier, 'cap': max_t, 'year': as_year(from_year)}),
    Text('check the unit and the thousands marks of both years')
FROM (
    SELECT *, lag(max_t) OVER (PARTITION BY smelter, pollutant ORDER BY from_year) AS earlier
    FROM emission_limits JOIN pollutants USING (pollutant) WHERE max_t > 0
)
WHERE max_t / earlier NOT BETWEEN 1 / 200 AND 50;

-- Compare each cap with what the smelter would emit with no gas cleaning.
WITH caps AS (FROM emission_limits JOIN untreated_emissions USING (smelter, pollutant) WHERE max_t > 0)
SELECT _file, _row, 'max_t',
    Text('{smelter} may emit {cap:=.10g} t of {pollutant}, and would give off about {untreated} t untreated',
        {'smelter': smelter, 'cap': max_t, 'pollutant': pollutant_words::JSON, 'untreated': untreated}),
    Text('check the unit and the thousands mark: the cap is in tonnes a year')
FROM caps WHERE untreated > 0 AND max_t / untreated NOT BETWEEN 1 / 1500 AND 100;

-- The same for a shared limit. A limit on the air whose weights were left out looks like a tiny cap in tonnes.
WITH sums AS (
    SELECT s._file, s._row, "limit", maximum, sum(weight * untreated) AS untreated
    FROM shared_limits s JOIN shared_weights USING ("limit") JOIN untreated_emissions USING (smelter, pollutant)
    WHERE maximum > 0 GROUP BY ALL
)
SELECT _file, _row, 'maximum',
    Text('{name} allows {maximum:=.10g}, and its smelters would add up to about {untreated} with no gas cleaning',
        {'name': "limit", 'maximum': maximum, 'untreated': untreated}),
    Text('check its unit, and its rows in limit_weights: with none, it is in tonnes a year')
FROM sums WHERE untreated > 0 AND maximum / untreated NOT BETWEEN 1 / 1500 AND 100;

WITH starts AS (
    SELECT _file, _row, 'from_year' AS figure, from_year AS first FROM starting_rows
    UNION ALL SELECT _file, _row, 'earliest_year', earliest_year FROM projects
)
SELECT _file, _row, figure,
    Text('{year} is long after the forecasts end, so this row never applies', {'year': as_year(first)}),
    Text('check the year')
FROM starts WHERE first > (SELECT max(year) FROM prices) + 25;
