WITH first_rows AS (
    SELECT "limit", arg_min(pollutant, _row) AS first_pollutant, min(_row) AS first_row FROM shared_limits GROUP BY ALL
)
SELECT _file, _row, 'pollutant',
    Text('{name} is a limit on {first} in row {row}, and on {second} here',
        '{name} es un límite de {first} en la fila {row}, y de {second} aquí',
        {'name': "limit", 'first': one.pollutant_words::JSON, 'row': first_row, 'second': other.pollutant_words::JSON}),
    Text('a limit has one pollutant: correct this cell, or give this row a name of its own',
        'un límite tiene un solo contaminante: corrija esta celda, o dele a esta fila un nombre propio')
FROM shared_limits s JOIN first_rows USING ("limit")
    JOIN pollutants one ON one.pollutant = first_pollutant JOIN pollutants other ON other.pollutant = s.pollutant
WHERE s.pollutant <> first_pollutant;

SELECT _file, min(_row), 'weight',
    Text('every weight of {name} is 0, so it limits nothing',
        'todas las ponderaciones de {name} son 0, así que no limita nada', {'name': "limit"}),
    Text('give a weight above 0; or remove its rows here, so that every smelter counts with the weight 1',
        'indique una ponderación mayor que 0; o quite sus filas de aquí, para que cada fundición cuente con 1')
FROM limit_weights GROUP BY _file, "limit" HAVING max(weight) = 0;
