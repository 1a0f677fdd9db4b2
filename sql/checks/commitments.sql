SELECT _file, _row, 'year',
    Text('{action} takes no year', {'action': action_text(action)}),
    Text('empty the cell')
FROM commitments WHERE action = 'forbid' AND year IS NOT NULL;

SELECT _file, _row, 'year',
    Text('{smelter} was idle up to {year}, which does not say how it stood in {before}',
        {'smelter': name, 'year': as_year(year), 'before': first_year - 1}),
    Text('give the last year in which it was idle, or remove the row if it has restarted')
FROM commitments CROSS JOIN settings WHERE action = 'idle' AND year < first_year - 1;

SELECT _file, _row, 'size',
    Text('{action} takes no size', {'action': action_text(action)}),
    Text('empty the cell')
FROM commitments WHERE action NOT IN ('build', 'built') AND size IS NOT NULL;

SELECT _file, _row, CASE WHEN year IS NULL THEN 'year' ELSE 'size' END,
    Text('{project} is built, so its year and size must be known', {'project': name}),
    Text('give its first year in service and its size')
FROM commitments WHERE action = 'built' AND (year IS NULL OR size IS NULL);

SELECT _file, _row, 'size',
    Text('{size:=.15g} is outside the sizes of {project}, {smallest:=.15g} to {largest:=.15g}',
        {'size': size, 'project': name, 'smallest': min_size, 'largest': max_size}),
    Text('correct the size, here or in projects')
FROM committed_projects WHERE size NOT BETWEEN min_size AND max_size;

SELECT _file, _row, 'year',
    Text('{project} would be paid for in {year}, inside the horizon, so its cost is not sunk',
        {'project': name, 'year': as_year(year - lead_years)}),
    Text('use the action build')
FROM committed_projects WHERE action = 'built' AND year - lead_years >= first_year;

SELECT _file, _row, 'year',
    Text('{project} can be in service from {soonest} at the soonest, and the horizon ends in {last}',
        {'project': name, 'soonest': as_year(soonest), 'last': last_year}),
    Text('give a year between the two, or use the action built if it is already paid for')
FROM (SELECT *, greatest(earliest_year, first_year + lead_years) AS soonest FROM committed_projects)
WHERE action = 'build' AND coalesce(year, soonest) NOT BETWEEN soonest AND last_year;

SELECT _file, _row, 'year',
    Text('{smelter} cannot have closed in {year}, which is not before the horizon',
        {'smelter': name, 'year': as_year(year)}),
    Text('use the action close')
FROM commitments CROSS JOIN settings WHERE action = 'closed' AND year >= first_year;

SELECT _file, _row, 'year',
    Text('{year} is before the horizon', {'year': as_year(year)}),
    CASE action
        WHEN 'close' THEN Text('use the action closed')
        ELSE Text('remove the row')
    END
FROM commitments CROSS JOIN settings WHERE action IN ('keep', 'close') AND year < first_year;

SELECT a._file, a._row, 'action',
    Text('{action} {name} contradicts {other_action} in row {row}',
        {'action': action_text(a.action), 'name': name, 'other_action': action_text(b.action), 'row': b._row}),
    Text('keep one of the two')
FROM commitments a JOIN commitments b USING (name) CROSS JOIN settings
WHERE a.action || ' ' || b.action IN ('build built', 'build forbid', 'built forbid', 'keep closed', 'close closed',
        'idle closed')
    OR (a.action = 'keep' AND b.action = 'close'
        AND coalesce(a.year, last_year + sign(years_after_horizon)) >= coalesce(b.year, first_year));

SELECT p._file, p._row, 'name',
    Text('{project} must be built, but its smelter {smelter} has closed',
        {'project': p.name, 'smelter': u.smelter}),
    Text('remove one of the two commitments')
FROM committed_projects p JOIN units u USING (unit) JOIN commitments c ON c.name = u.smelter AND c.action = 'closed'
WHERE p.action = 'build';

SELECT _file, _row, 'name',
    Text('{smelter} had no furnace before the horizon, so it cannot have been idle', {'smelter': name}),
    Text('remove the row')
FROM commitments c
WHERE action = 'idle' AND name IN (SELECT smelter FROM smelters) AND NOT EXISTS (
    FROM furnaces f WHERE f.smelter = c.name
        AND (capacity_t > 0 OR furnace IN (SELECT unit FROM committed_projects WHERE year < first_year))
);
