SELECT files.smelters, NULL, NULL,
    Text('there is no smelter', 'no hay ninguna fundición'),
    Text('list at least one', 'incluya al menos una')
FROM files WHERE NOT EXISTS (FROM smelters);

SELECT _file, _row, 'smelter',
    Text('{smelter} has no furnace', '{smelter} no tiene hornos', {'smelter': smelter}),
    Text('add one to furnaces, with capacity 0 for a candidate',
        'agregue uno a furnaces, con capacidad 0 si es candidato')
FROM smelters ANTI JOIN furnaces USING (smelter);

SELECT _file, _row, 'smelter',
    Text('{smelter} has no precipitator row', '{smelter} no tiene fila de precipitador', {'smelter': smelter}),
    Text('add one to precipitators, with capacity 0 if it has none',
        'agregue una a precipitators, con capacidad 0 si no tiene')
FROM smelters ANTI JOIN precipitators USING (smelter);

SELECT _file, _row, 'smelter',
    Text('{smelter} has a second precipitator row',
        '{smelter} tiene una segunda fila de precipitador', {'smelter': smelter}),
    Text('keep one row for each smelter, with the capacities added up',
        'deje una fila por fundición, con las capacidades sumadas')
FROM precipitators QUALIFY row_number() OVER (PARTITION BY smelter ORDER BY _row) > 1;

SELECT a._file, a._row, a.kind,
    CASE b.kind
        WHEN 'furnace' THEN Text('{unit} is also the name of a furnace',
            '{unit} es también el nombre de un horno', {'unit': a.unit})
        WHEN 'precipitator' THEN Text('{unit} is also the name of a precipitator',
            '{unit} es también el nombre de un precipitador', {'unit': a.unit})
    END,
    Text('give every furnace, precipitator and acid plant its own name',
        'dele un nombre propio a cada horno, precipitador y planta de ácido')
FROM units a JOIN units b ON folded(a.unit) = folded(b.unit) AND a.kind < b.kind;

SELECT _file, _row, 'acid_plant',
    Text('{plant} is the name of a gas route', '{plant} es el nombre de una ruta de gases', {'plant': acid_plant}),
    Text('give the plant another name', 'póngale otro nombre a la planta')
FROM acid_plants WHERE folded(acid_plant) IN ('vent', 'stack');

SELECT _file, _row, 'so2_min_pct',
    Text('so2_min_pct {low:=g} is above so2_max_pct {high:=g}',
        'so2_min_pct {low:=g} supera a so2_max_pct {high:=g}', {'low': so2_min_pct, 'high': so2_max_pct}),
    Text('correct one of them', 'corrija uno de los dos')
FROM acid_plants WHERE so2_min_pct > so2_max_pct;

SELECT _file, _row, 'so2_max_pct',
    Text('{strength:=g} is too weak a gas for any acid plant; this is a percentage, not a fraction',
        '{strength:=g} es un gas demasiado débil para una planta de ácido; aquí va un porcentaje, no una fracción',
        {'strength': so2_max_pct}),
    Text('write 9.5 for 9.5%, and check so2_min_pct', 'escriba 9,5 para 9,5%, y revise so2_min_pct')
FROM acid_plants WHERE so2_max_pct >= 0 AND so2_max_pct < 1;

SELECT _file, min(_row), share,
    Text('the shares of {technology} sum to {total:=g}, above 1',
        'las fracciones de {technology} suman {total:=g}, más que 1', {'technology': technology, 'total': sum(part)}),
    Text('lower them: the stages cannot carry more than is fed',
        'bájelas: las etapas no pueden llevar más de lo alimentado')
FROM (SELECT * FROM gas_stages UNPIVOT (part FOR share IN (sulfur_share, arsenic_share)))
GROUP BY _file, technology, share HAVING sum(part) > 1 + 1e-9 AND max(part) <= 1;

SELECT _file, _row, 'min_capture',
    Text('{pollutant} has no capture limit, since none is fed',
        'el {pollutant} no tiene límite de captura, pues no se alimenta', {'pollutant': pollutant_words::JSON}),
    Text('empty the cell, and use max_t', 'vacíe la celda, y use max_t')
FROM emission_limits JOIN pollutants USING (pollutant) WHERE element IS NULL AND min_capture IS NOT NULL;

-- A limit or a price on a pollutant that the plan does not account for would seem to cost nothing.
SELECT _file, _row, 'pollutant',
    Text('gas_stages gives no figure for {pollutant}',
        'gas_stages no tiene ninguna cifra de {pollutant}', {'pollutant': pollutant_words::JSON}),
    Text('fill in its column {column}', 'complete su columna {column}', {'column': stage_column})
FROM starting_rows JOIN pollutants USING (pollutant) WHERE most_in_a_stage IS NULL AND EXISTS (FROM gas_stages);
