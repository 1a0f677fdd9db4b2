SELECT files.concentrators, NULL, NULL,
    Text('there is no concentrator'),
    Text('list at least one')
FROM files WHERE NOT EXISTS (FROM concentrators);

SELECT _file, _row, 'concentrator',
    Text('{concentrator} has no assay, so its grades are unknown', {'concentrator': concentrator}),
    Text('add a lot to concentrate_assays')
FROM concentrators ANTI JOIN concentrate_assays USING (concentrator);

SELECT _file, _row, 'cu_pct',
    Text('copper, sulfur and arsenic add up to {total:=g}%', {'total': cu_pct + s_pct + as_pct}),
    Text('correct the grades')
FROM concentrate_assays
WHERE cu_pct + s_pct + as_pct > 100 + 1e-9 AND greatest(cu_pct, s_pct, as_pct) <= 100;

SELECT _file, _row, 'cu_pct',
    Text('{grade:=g} looks like a fraction, but this is a percentage: no concentrate has under 1% copper',
        {'grade': cu_pct}),
    Text('write {grade:=g}, and check the other grades', {'grade': cu_pct * 100})
FROM concentrate_assays WHERE cu_pct > 0 AND cu_pct < 1;

SELECT _file, _row, 'min_smelted_t',
    Text('{least:=.15g} must be smelted, but only {made:=.15g} is made',
        {'least': min_smelted_t, 'made': production_t}),
    Text('lower min_smelted_t, or raise production_t')
FROM concentrate_forecast WHERE min_smelted_t > production_t AND production_t >= 0;

SELECT _file, min(_row), 'min_smelted_t',
    Text('{concentrator} must be smelted, but has no lane to a smelter', {'concentrator': concentrator}),
    Text('add a lane to concentrate_freight, or set min_smelted_t to 0')
FROM concentrate_forecast JOIN horizon USING (year) ANTI JOIN concentrate_freight USING (concentrator)
WHERE min_smelted_t > 0 GROUP BY _file, concentrator;

SELECT _file, _row, 'min_pct',
    Text('min_pct {low:=g} is above max_pct {high:=g}', {'low': min_pct, 'high': max_pct}),
    Text('correct one of them')
FROM blend_limits WHERE min_pct > max_pct;

SELECT _file, _row, bound,
    Text('{grade:=g} looks like a fraction, but this is a percentage', {'grade': grade}),
    Text('write {grade:=g}', {'grade': grade * 100})
FROM (SELECT * FROM blend_limits UNPIVOT (grade FOR bound IN (min_pct, max_pct)))
WHERE element IN ('cu', 's') AND grade > 0 AND grade < 1;
