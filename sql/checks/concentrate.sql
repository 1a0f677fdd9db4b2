SELECT files.concentrators, NULL, NULL,
    Text('there is no concentrator', 'no hay ninguna concentradora'),
    Text('list at least one', 'incluya al menos una')
FROM files WHERE NOT EXISTS (FROM concentrators);

SELECT _file, _row, 'concentrator',
    Text('{concentrator} has no assay, so its grades are unknown',
        '{concentrator} no tiene ensayes, así que se desconocen sus leyes', {'concentrator': concentrator}),
    Text('add a lot to concentrate_assays', 'agregue un lote a concentrate_assays')
FROM concentrators ANTI JOIN concentrate_assays USING (concentrator);

SELECT _file, _row, 'cu_pct',
    Text('copper, sulfur and arsenic add up to {total:=g}%',
        'el cobre, el azufre y el arsénico suman {total:=g}%', {'total': cu_pct + s_pct + as_pct}),
    Text('correct the grades', 'corrija las leyes')
FROM concentrate_assays
WHERE cu_pct + s_pct + as_pct > 100 + 1e-9 AND greatest(cu_pct, s_pct, as_pct) <= 100;

SELECT _file, _row, 'cu_pct',
    Text('{grade:=g} looks like a fraction, but this is a percentage: no concentrate has under 1% copper',
        '{grade:=g} parece una fracción, pero aquí va un porcentaje: ningún concentrado tiene menos de 1% de cobre',
        {'grade': cu_pct}),
    Text('write {grade:=g}, and check the other grades',
        'escriba {grade:=g}, y revise las otras leyes', {'grade': cu_pct * 100})
FROM concentrate_assays WHERE cu_pct > 0 AND cu_pct < 1;

SELECT _file, _row, 'min_smelted_t',
    Text('{least:=.15g} must be smelted, but only {made:=.15g} is made',
        'deben fundirse {least:=.15g}, pero solo se producen {made:=.15g}',
        {'least': min_smelted_t, 'made': production_t}),
    Text('lower min_smelted_t, or raise production_t', 'baje min_smelted_t, o suba production_t')
FROM concentrate_forecast WHERE min_smelted_t > production_t AND production_t >= 0;

SELECT _file, min(_row), 'min_smelted_t',
    Text('{concentrator} must be smelted, but has no lane to a smelter',
        '{concentrator} debe fundirse, pero no tiene ruta a una fundición', {'concentrator': concentrator}),
    Text('add a lane to concentrate_freight, or set min_smelted_t to 0',
        'agregue una ruta a concentrate_freight, o ponga min_smelted_t en 0')
FROM concentrate_forecast JOIN horizon USING (year) ANTI JOIN concentrate_freight USING (concentrator)
WHERE min_smelted_t > 0 GROUP BY _file, concentrator;

SELECT _file, _row, 'min_pct',
    Text('min_pct {low:=g} is above max_pct {high:=g}',
        'min_pct {low:=g} supera a max_pct {high:=g}', {'low': min_pct, 'high': max_pct}),
    Text('correct one of them', 'corrija uno de los dos')
FROM blend_limits WHERE min_pct > max_pct;

SELECT _file, _row, bound,
    Text('{grade:=g} looks like a fraction, but this is a percentage',
        '{grade:=g} parece una fracción, pero aquí va un porcentaje', {'grade': grade}),
    Text('write {grade:=g}', 'escriba {grade:=g}', {'grade': grade * 100})
FROM (SELECT * FROM blend_limits UNPIVOT (grade FOR bound IN (min_pct, max_pct)))
WHERE element IN ('cu', 's') AND grade > 0 AND grade < 1;
