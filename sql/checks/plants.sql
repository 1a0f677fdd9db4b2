SELECT files.smelters, NULL, NULL,
    Text('there is no smelter'),
    Text('list at least one')
FROM files WHERE NOT EXISTS (FROM smelters);

SELECT _file, _row, 'smelter',
    Text('{smelter} has no furnace', {'smelter': smelter}),
    Text('add one to furnaces, with capacity 0 for a candidate')
FROM smelters ANTI JOIN furnaces USING (smelter);

SELECT _file, _row, 'smelter',
    Text('{smelter} has no precipitator row', {'smelter': smelter}),
    Text('add one to precipitators, with capacity 0 if it has none')
FROM smelters ANTI JOIN precipitators USING (smelter);

SELECT _file, _row, 'smelter',
    Text('{smelter} has a second precipitator row', {'smelter': smelter}),
    Text('keep one row for each smelter, with the capacities added up')
FROM precipitators QUALIFY row_number() OVER (PARTITION BY smelter ORDER BY _row) > 1;

SELECT a._file, a._row, a.kind,
    CASE b.kind
        WHEN 'furnace' THEN Text('{unit} is also the name of a furnace', {'unit': a.unit})
        WHEN 'precipitator' THEN Text('{unit} is also the name of a precipitator', {'unit': a.unit})
    END,
    Text('give every furnace, precipitator and acid plant its own name')
FROM units a JOIN units b ON folded(a.unit) = folded(b.unit) AND a.kind < b.kind;

SELECT _file, _row, 'acid_plant',
    Text('{plant} is the name of a gas route', {'plant': acid_plant}),
    Text('give the plant another name')
FROM acid_plants WHERE folded(acid_plant) IN ('vent', 'stack');

SELECT _file, _row, 'so2_min_pct',
    Text('so2_min_pct {low:=g} is above so2_max_pct {high:=g}', {'low': so2_min_pct, 'high': so2_max_pct}),
    Text('correct one of them')
FROM acid_plants WHERE so2_min_pct > so2_max_pct;

SELECT _file, _row, 'so2_max_pct',
    Text('{strength:=g} is too weak a gas for any acid plant; this is a percentage, not a fraction',
        {'strength': so2_max_pct}),
    Text('write 9.5 for 9.5%, and check so2_min_pct')
FROM acid_plants WHERE so2_max_pct >= 0 AND so2_max_pct < 1;

SELECT _file, min(_row), share,
    Text('the shares of {technology} sum to {total:=g}, above 1', {'technology': technology, 'total': sum(part)}),
    Text('lower them: the stages cannot carry more than is fed')
FROM (SELECT * FROM gas_stages UNPIVOT (part FOR share IN (sulfur_share, arsenic_share)))
GROUP BY _file, technology, share HAVING sum(part) > 1 + 1e-9 AND max(part) <= 1;

SELECT _file, _row, 'min_capture',
    Text('{pollutant} has no capture limit, since the assays do not say how much is fed', {'pollutant': pollutant_words::JSON}),
    Text('empty the cell, and use max_t')
FROM emission_limits JOIN pollutants USING (pollutant) WHERE element IS NULL AND min_capture IS NOT NULL;

-- A limit or a price on a pollutant that the plan does not account for would seem to cost nothing.
SELECT _file, _row, 'pollutant',
    Text('gas_stages gives no figure for {pollutant}', {'pollutant': pollutant_words::JSON}),
    Text('fill in its column {column}', {'column': stage_column})
FROM starting_rows JOIN pollutants USING (pollutant) WHERE most_in_a_stage IS NULL AND EXISTS (FROM gas_stages);
