-- A smelter that can run in a year with no limit at all.
WITH limited AS (
    SELECT smelter, year FROM emission_limits_in_force WHERE max_t IS NOT NULL OR min_capture IS NOT NULL
    UNION SELECT smelter, year FROM shared_limits_in_force JOIN shared_weights USING ("limit") WHERE maximum IS NOT NULL
)
SELECT files.emission_limits, NULL, NULL,
    Text('{smelter} has no emission limit in {years}',
        '{smelter} no tiene límites de emisión en {years}', {'smelter': smelter, 'years': years_text(list(year))}),
    Text('add its limits, unless it truly has none', 'agregue sus límites, salvo que de verdad no tenga')
FROM smelters CROSS JOIN horizon ANTI JOIN limited USING (smelter, year) CROSS JOIN files
WHERE smelter NOT IN (SELECT name FROM commitments WHERE action = 'closed')
GROUP BY files.emission_limits, smelter;

SELECT _file, _row, 'smelter',
    Text('no lane brings concentrate to {smelter}, so it cannot run',
        'ninguna ruta lleva concentrado a {smelter}, así que no puede operar', {'smelter': smelter}),
    Text('add its lanes to concentrate_freight', 'agregue sus rutas a concentrate_freight')
FROM smelters ANTI JOIN concentrate_freight USING (smelter);

SELECT _file, _row, 'home_smelter',
    Text('{concentrator} has no lane to {smelter}, so independent planning exports all its concentrate',
        '{concentrator} no tiene ruta a {smelter}, así que la planificación independiente exporta todo su concentrado',
        {'concentrator': concentrator, 'smelter': home_smelter}),
    Text('add the lane to concentrate_freight', 'agregue la ruta a concentrate_freight')
FROM concentrators c
WHERE home_smelter IS NOT NULL
    AND NOT EXISTS (FROM concentrate_freight f WHERE f.concentrator = c.concentrator AND f.smelter = c.home_smelter);

SELECT _file, _row, 'capacity_t',
    Text('{furnace} has no capacity and no project, so it can never run',
        '{furnace} no tiene capacidad ni proyecto, así que nunca puede operar', {'furnace': furnace}),
    Text('give it one or the other, or remove it', 'dele una cosa o la otra, o quítelo')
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
        WHEN 'acid plant' THEN Text('{smelter} has no acid plant, and no project for one',
            '{smelter} no tiene planta de ácido, ni un proyecto para una', {'smelter': smelter})
        ELSE Text('{smelter} has no precipitator, and no project for one',
            '{smelter} no tiene precipitador, ni un proyecto para uno', {'smelter': smelter})
    END,
    Text('give it one or the other, or it cannot capture any SO2', 'dele lo uno o lo otro, o no podrá captar SO2')
FROM smelters CROSS JOIN (VALUES ('acid plant'), ('precipitator')) kinds(kind) ANTI JOIN equipped USING (smelter, kind)
WHERE smelter NOT IN (SELECT name FROM commitments WHERE action = 'closed');

-- If a stage is missing, or is listed under a misspelt technology, the plan does not count its emissions.
SELECT _file, min(_row), 'sulfur_share',
    Text('the stages of {technology} carry only {share:=g} of the sulfur fed',
        'las etapas de {technology} llevan solo {share:=g} del azufre alimentado',
        {'technology': technology, 'share': sum(sulfur_share)}),
    Text('check that no stage is missing, and that the technology is spelt alike in all its rows',
        'revise que no falte una etapa, y que la tecnología se escriba igual en todas sus filas')
FROM gas_stages GROUP BY _file, technology HAVING sum(sulfur_share) < 0.8;

SELECT _file, _row, 'restart_cost_usd',
    Text('{smelter} has no idle_cost_usd, so it never idles and never restarts',
        '{smelter} no tiene idle_cost_usd, así que nunca queda inactiva ni se reinicia', {'smelter': smelter}),
    Text('give it an idle_cost_usd, or empty this cell', 'dele un idle_cost_usd, o vacíe esta celda')
FROM smelters
WHERE restart_cost_usd > 0 AND idle_cost_usd IS NULL
    AND smelter NOT IN (SELECT name FROM commitments WHERE action = 'idle');

SELECT _file, min(_row) FILTER (cathode_premium_usd_t IS NULL), 'cathode_premium_usd_t',
    Text('there is a premium in other years, but none in {years}',
        'hay un premio en otros años, pero no en {years}',
        {'years': years_text(list(year) FILTER (cathode_premium_usd_t IS NULL))}),
    Text('fill it in, with 0 if there is none', 'complétela, con 0 si no hay')
FROM prices JOIN horizon USING (year) GROUP BY _file HAVING count(cathode_premium_usd_t) BETWEEN 1 AND count(*) - 1;

SELECT _file, _row, 'from_year',
    Text('this budget starts after the forecasts end, so it limits nothing',
        'este presupuesto empieza después de las proyecciones, así que no limita nada'),
    Text('check its years', 'revise sus años')
FROM budgets WHERE from_year > (SELECT max(year) FROM prices);
