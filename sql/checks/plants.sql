SELECT files.smelters, NULL, NULL, 'there is no smelter', 'list at least one'
FROM files WHERE NOT EXISTS (FROM smelters);

SELECT _file, _row, 'smelter', smelter || ' has no furnace', 'add one to furnaces, with capacity 0 for a candidate'
FROM smelters ANTI JOIN furnaces USING (smelter);

SELECT _file, _row, 'smelter', smelter || ' has no precipitator row',
    'add one to precipitators, with capacity 0 if it has none'
FROM smelters ANTI JOIN precipitators USING (smelter);

SELECT _file, _row, 'smelter', smelter || ' has a second precipitator row',
    'keep one row for each smelter, with the capacities added up'
FROM precipitators QUALIFY row_number() OVER (PARTITION BY smelter ORDER BY _row) > 1;

SELECT a._file, a._row, a.kind, a.unit || ' is also the name of a ' || replace(b.kind, '_', ' '),
    'give every furnace, precipitator and acid plant its own name'
FROM units a JOIN units b ON folded(a.unit) = folded(b.unit) AND a.kind < b.kind;

SELECT _file, _row, 'acid_plant', acid_plant || ' is the name of a gas route', 'give the plant another name'
FROM acid_plants WHERE folded(acid_plant) IN ('vent', 'stack');

SELECT _file, _row, 'so2_min_pct', printf('so2_min_pct %g is above so2_max_pct %g', so2_min_pct, so2_max_pct),
    'correct one of them'
FROM acid_plants WHERE so2_min_pct > so2_max_pct;

SELECT _file, _row, 'so2_max_pct',
    printf('%g is too weak a gas for any acid plant; this is a percentage, not a fraction', so2_max_pct),
    'write 9.5 for 9.5%, and check so2_min_pct'
FROM acid_plants WHERE so2_max_pct >= 0 AND so2_max_pct < 1;

SELECT _file, min(_row), share, printf('the shares of %s sum to %g, above 1', technology, sum(part)),
    'lower them: the stages cannot carry more than is fed'
FROM (SELECT * FROM gas_stages UNPIVOT (part FOR share IN (sulfur_share, arsenic_share)))
GROUP BY _file, technology, share HAVING sum(part) > 1 + 1e-9 AND max(part) <= 1;

SELECT _file, _row, 'min_capture', 'dust has no capture limit, since none is fed', 'empty the cell, and use max_t'
FROM emission_limits WHERE pollutant = 'dust' AND min_capture IS NOT NULL;
