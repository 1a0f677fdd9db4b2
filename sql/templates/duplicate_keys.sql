-- Rows with the same key, whatever its letter case and accents. Filled in for each table that has a key.
SELECT _file, _row, '$first_key',
    Text('duplicate key: {key} is also in row {row}',
        {'key': concat_ws(', ', $key_texts), 'row': first_row}),
    Text('keep one row for each {columns}', {'columns': '$key_names'})
FROM (SELECT *, min(_row) OVER (PARTITION BY $folded_keys) AS first_row FROM $table WHERE $keys_are_filled)
WHERE _row > first_row;
