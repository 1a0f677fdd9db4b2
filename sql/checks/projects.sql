SELECT _file, _row, 'min_size', 'min_size ' || whole(min_size) || ' is above max_size ' || whole(max_size),
    'correct one of them'
FROM projects WHERE min_size > max_size AND max_size >= 0;

SELECT p._file, p._row, 'replaces',
    printf('%s is of the kind %s, and %s of the kind %s', p.unit, built.kind, replaces, replaced.kind),
    'empty the cell: a furnace can replace only a furnace, and an acid plant only an acid plant'
FROM projects p JOIN units built USING (unit) JOIN units replaced ON replaced.unit = p.replaces
WHERE built.kind <> replaced.kind OR built.kind = 'precipitator';

SELECT _file, _row, 'replaces', project || ' would replace the unit that it builds',
    'list the new one with capacity 0, and name it as the unit'
FROM projects WHERE replaces = unit;

SELECT p._file, p._row, 'replaces',
    printf('%s is in %s, but the project is in %s', replaces, replaced.smelter, built.smelter),
    'name a unit of the same smelter'
FROM projects p JOIN units built USING (unit) JOIN units replaced ON replaced.unit = p.replaces
WHERE built.smelter <> replaced.smelter;

SELECT _file, _row, 'to_year', whole(to_year) || ' is before from_year ' || whole(from_year), 'correct one of them'
FROM budgets WHERE to_year < from_year;
