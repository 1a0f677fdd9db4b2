-- A smelter that can run in a year with no limit at all.
WITH limited AS (
    SELECT smelter, year FROM emission_limits_in_force WHERE max_t IS NOT NULL OR min_capture IS NOT NULL
    UNION SELECT smelter, year FROM shared_limits_in_force JOIN shared_weights USING ("limit") WHERE maximum IS NOT NULL
)
SELECT files.emission_limits, NULL, NULL,
    Text('{smelter} has no emission limit in {years}', {'smelter': smelter, 'years': years_text(list(year))}),
    Text('add its limits, unless it truly has none')
FROM smelters CROSS JOIN horizon ANTI JOIN limited USING (smelter, year) CROSS JOIN files
WHERE smelter NOT IN (SELECT name FROM commitments WHERE action = 'closed')
GROUP BY files.emission_limits, smelter;

SELECT _file, _row, 'smelter',
    Text('no lane brings concentrate to {smelter}, so it cannot run', {'smelter': smelter}),
    Text('add its lanes to concentrate_freight')
FROM smelters ANTI JOIN concentrate_freight USING (smelter);

SELECT _file, _row, 'home_smelter',
    Text('{concentrator} has no lane to {smelter}, so independent planning exports all its concentrate',
        {'concentrator': concentrator, 'smelter': home_smelter}),
    Text('add the lane to concentrate_freight')
FROM concentrators c
WHERE home_smelter IS NOT NULL
    AND NOT EXISTS (FROM concentrate_freight f WHERE f.concentrator = c.concentrator AND f.smelter = c.home_smelter);

SELECT _file, _row, 'capacity_t',
    Text('{furnace} has no capacity and no project, so it can never run', {'furnace': furnace}),
    Text('give it one or the other, or remove it')
FROM furnaces f ANTI JOIN projects p ON p.unit = f.furnace WHERE capacity_t = 0;

-- Gas reaches an acid plant only through the precipitator, so SO2 is captured only with both.
WITH equipped AS (
    SELECT smelter, 'acid plant' AS kind FROM acid_plants
    WHERE capacity_nm3_h > 0 OR acid_plant IN (SELECT unit FROM projects)
    UNION ALL SELECT smelter, 'precipitator' FROM precipitators
    WHERE capacity_nm3_h > 0 OR precipitator IN (SELECT unit FROM projects)
)
SELECT _file, _row, 'smelter',
    CASE kind
        WHEN 'acid plant' THEN Text('{smelter} has no acid plant, and no project for one', {'smelter': smelter})
        ELSE Text('{smelter} has no precipitator, and no project for one', {'smelter': smelter})
    END,
    Text('give it one or the other, or it cannot capture any SO2')
FROM smelters CROSS JOIN (VALUES ('acid plant'), ('precipitator')) kinds(kind) ANTI JOIN equipped USING (smelter, kind)
WHERE smelter NOT IN (SELECT name FROM commitments WHERE action = 'closed');

-- If a stage is missing, or is listed under a misspelt technology, the plan does not count its emissions.
SELECT _file, min(_row), 'sulfur_share',
    Text('the stages of {technology} carry only {share:=g} of the sulfur fed',
        {'technology': technology, 'share': sum(sulfur_share)}),
    Text('check that no stage is missing, and that the technology is spelt alike in all its rows')
FROM gas_stages GROUP BY _file, technology HAVING sum(sulfur_share) < 0.8;

SELECT _file, _row, 'restart_cost_usd',
    Text('{smelter} has no idle_cost_usd, so it never idles and never restarts', {'smelter': smelter}),
    Text('give it an idle_cost_usd, or empty this cell')
FROM smelters
WHERE restart_cost_usd > 0 AND idle_cost_usd IS NULL
    AND smelter NOT IN (SELECT name FROM commitments WHERE action = 'idle');

SELECT _file, min(_row) FILTER (cathode_premium_usd_t IS NULL), 'cathode_premium_usd_t',
    Text('there is a premium in other years, but none in {years}',
        {'years': years_text(list(year) FILTER (cathode_premium_usd_t IS NULL))}),
    Text('fill it in, with 0 if there is none')
FROM prices JOIN horizon USING (year) GROUP BY _file HAVING count(cathode_premium_usd_t) BETWEEN 1 AND count(*) - 1;

SELECT _file, _row, 'from_year',
    Text('this budget starts after the forecasts end, so it limits nothing'),
    Text('check its years')
FROM budgets WHERE from_year > (SELECT max(year) FROM prices);

SELECT files.gas_stages, NULL, stage_column,
    Text('some stages have no figure, so they give off no {pollutant}', {'pollutant': pollutant_words::JSON}),
    Text('fill it in, with 0 if there is none')
FROM pollutants CROSS JOIN files WHERE has_empty_stage AND most_in_a_stage IS NOT NULL;

SELECT _file, min(_row), 'maximum',
    Text('{name} has no maximum in any row, so it limits nothing', {'name': "limit"}),
    Text('fill it in, with no unit in the cell or in the header')
FROM shared_limits GROUP BY _file, "limit" HAVING count(maximum) = 0;
