WITH first_rows AS (
    SELECT "limit", arg_min(pollutant, _row) AS first_pollutant, min(_row) AS first_row FROM shared_limits GROUP BY ALL
)
SELECT _file, _row, 'pollutant',
    Text('{name} is a limit on {first} in row {row}, and on {second} here',
        {'name': "limit", 'first': one.pollutant_words::JSON, 'row': first_row, 'second': other.pollutant_words::JSON}),
    Text('a limit has one pollutant: correct this cell, or give this row a name of its own')
FROM shared_limits s JOIN first_rows USING ("limit")
    JOIN pollutants one ON one.pollutant = first_pollutant JOIN pollutants other ON other.pollutant = s.pollutant
WHERE s.pollutant <> first_pollutant;

SELECT _file, min(_row), 'weight',
    Text('every weight of {name} is 0, so it limits nothing', {'name': "limit"}),
    Text('give a weight above 0; or remove its rows here, so that every smelter counts with the weight 1')
FROM limit_weights GROUP BY _file, "limit" HAVING max(weight) = 0;
