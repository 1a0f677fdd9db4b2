-- Rows with the same key, whatever its letter case and accents. Filled in for each table that has a key.
SELECT _file, _row, '{first}',
    'duplicate key: ' || concat_ws(', ', {shown}) || ' is also in row ' || first_row,
    'keep one row for each {names}'
FROM (SELECT *, min(_row) OVER (PARTITION BY {folded}) AS first_row FROM {table} WHERE {filled})
WHERE _row > first_row;
