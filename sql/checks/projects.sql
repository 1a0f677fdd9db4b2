SELECT _file, _row, 'min_size',
    Text('min_size {low:=.15g} is above max_size {high:=.15g}', {'low': min_size, 'high': max_size}),
    Text('correct one of them')
FROM projects WHERE min_size > max_size AND max_size >= 0;

SELECT p._file, p._row, 'replaces',
    Text('{unit} is of the kind {kind}, and {other} of the kind {other_kind}',
        {'unit': p.unit, 'kind': unit_kind_text(built.kind),
         'other': replaces, 'other_kind': unit_kind_text(replaced.kind)}),
    Text('empty the cell: a furnace can replace only a furnace, and an acid plant only an acid plant')
FROM projects p JOIN units built USING (unit) JOIN units replaced ON replaced.unit = p.replaces
WHERE built.kind <> replaced.kind OR built.kind = 'precipitator';

SELECT _file, _row, 'replaces',
    Text('{project} would replace the unit that it builds', {'project': project}),
    Text('list the new one with capacity 0, and name it as the unit')
FROM projects WHERE replaces = unit;

SELECT p._file, p._row, 'replaces',
    Text('{unit} is in {smelter}, but the project is in {project_smelter}',
        {'unit': replaces, 'smelter': replaced.smelter, 'project_smelter': built.smelter}),
    Text('name a unit of the same smelter')
FROM projects p JOIN units built USING (unit) JOIN units replaced ON replaced.unit = p.replaces
WHERE built.smelter <> replaced.smelter;

SELECT _file, _row, 'to_year',
    Text('{last} is before from_year {first}', {'last': as_year(to_year), 'first': as_year(from_year)}),
    Text('correct one of them')
FROM budgets WHERE to_year < from_year;
