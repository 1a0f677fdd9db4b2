-- Names that their own table does not list. Filled in for each column that refers to another table.
SELECT _file, _row, "$column" FROM $table
WHERE $row_filter AND "$column" IS NOT NULL AND "$column" NOT IN ($known_names);
