SELECT files.concentrators, NULL, NULL, 'there is no concentrator', 'list at least one'
FROM files WHERE NOT EXISTS (FROM concentrators);

SELECT _file, _row, 'concentrator', concentrator || ' has no assay, so its grades are unknown',
    'add a lot to concentrate_assays'
FROM concentrators ANTI JOIN concentrate_assays USING (concentrator);

SELECT _file, _row, 'cu_pct', printf('copper, sulfur and arsenic add up to %g%%', cu_pct + s_pct + as_pct),
    'correct the grades'
FROM concentrate_assays
WHERE cu_pct + s_pct + as_pct > 100 + 1e-9 AND greatest(cu_pct, s_pct, as_pct) <= 100;

SELECT _file, _row, 'cu_pct',
    printf('%g looks like a fraction, but this is a percentage: no concentrate has under 1%% copper', cu_pct),
    printf('write %g, and check the other grades', cu_pct * 100)
FROM concentrate_assays WHERE cu_pct > 0 AND cu_pct < 1;

SELECT _file, _row, 'min_smelted_t',
    whole(min_smelted_t) || ' must be smelted, but only ' || whole(production_t) || ' is made',
    'lower min_smelted_t, or raise production_t'
FROM concentrate_forecast WHERE min_smelted_t > production_t AND production_t >= 0;

SELECT _file, min(_row), 'min_smelted_t', concentrator || ' must be smelted, but has no lane to a smelter',
    'add a lane to concentrate_freight, or set min_smelted_t to 0'
FROM concentrate_forecast JOIN horizon USING (year) ANTI JOIN concentrate_freight USING (concentrator)
WHERE min_smelted_t > 0 GROUP BY _file, concentrator;

SELECT _file, _row, 'min_pct', printf('min_pct %g is above max_pct %g', min_pct, max_pct), 'correct one of them'
FROM blend_limits WHERE min_pct > max_pct;

SELECT _file, _row, bound, printf('%g looks like a fraction, but this is a percentage', grade),
    printf('write %g', grade * 100)
FROM (SELECT * FROM blend_limits UNPIVOT (grade FOR bound IN (min_pct, max_pct)))
WHERE element IN ('cu', 's') AND grade > 0 AND grade < 1;
