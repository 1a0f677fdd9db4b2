SELECT _file, _row, 'min_size', 'min_size ' || whole(min_size) || ' is above max_size ' || whole(max_size),
    'correct one of them'
FROM projects WHERE min_size > max_size AND max_size >= 0;

SELECT p._file, p._row, 'replaces', 'only a furnace project can replace a furnace, and ' || unit || ' is no furnace',
    'empty the cell, or name a furnace as the unit'
FROM projects p JOIN units u USING (unit) WHERE replaces IS NOT NULL AND u.kind <> 'furnace';

SELECT _file, _row, 'replaces', project || ' would replace the furnace that it builds',
    'list the new furnace with capacity 0, and name it as the unit'
FROM projects WHERE replaces = unit;

SELECT p._file, p._row, 'replaces',
    printf('%s is in %s, but the project is in %s', replaces, replaced.smelter, built.smelter),
    'name a furnace of the same smelter'
FROM projects p JOIN furnaces built ON built.furnace = p.unit JOIN furnaces replaced ON replaced.furnace = p.replaces
WHERE built.smelter <> replaced.smelter;
