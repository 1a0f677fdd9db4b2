SELECT _file, _row, 'year', action || ' takes no year', 'empty the cell'
FROM commitments WHERE action IN ('forbid', 'idle', 'stopped') AND year IS NOT NULL;

SELECT _file, _row, 'size', action || ' takes no size', 'empty the cell'
FROM commitments WHERE action NOT IN ('build', 'built') AND size IS NOT NULL;

SELECT _file, _row, CASE WHEN year IS NULL THEN 'year' ELSE 'size' END,
    name || ' is built, so its year and size must be known', 'give its first year in service and its size'
FROM commitments WHERE action = 'built' AND (year IS NULL OR size IS NULL);

SELECT _file, _row, 'size',
    whole(size) || ' is outside the sizes of ' || name || ', ' || whole(min_size) || ' to ' || whole(max_size),
    'correct the size, here or in projects'
FROM committed_projects WHERE size NOT BETWEEN min_size AND max_size;

SELECT _file, _row, 'year',
    name || ' would be paid for in ' || whole(year - lead_years) || ', inside the horizon, so its cost is not sunk',
    'use the action build'
FROM committed_projects WHERE action = 'built' AND year - lead_years >= first_year;

SELECT _file, _row, 'year',
    name || ' can be in service from ' || whole(soonest) || ' at the soonest, and the horizon ends in ' || last_year,
    'give a year between the two, or use the action built if it is already paid for'
FROM (SELECT *, greatest(earliest_year, first_year + lead_years) AS soonest FROM committed_projects)
WHERE action = 'build' AND coalesce(year, soonest) NOT BETWEEN soonest AND last_year;

SELECT _file, _row, 'year', name || ' cannot have closed in ' || whole(year) || ', which is not before the horizon',
    'use the action close'
FROM commitments CROSS JOIN settings WHERE action = 'closed' AND year >= first_year;

SELECT _file, _row, 'year', whole(year) || ' is before the horizon',
    CASE action WHEN 'close' THEN 'use the action closed' ELSE 'remove the row' END
FROM commitments CROSS JOIN settings WHERE action IN ('keep', 'close') AND year < first_year;

SELECT a._file, a._row, 'action', printf('%s %s contradicts %s in row %d', a.action, name, b.action, b._row),
    'keep one of the two'
FROM commitments a JOIN commitments b USING (name) CROSS JOIN settings
WHERE a.action || ' ' || b.action IN ('build built', 'build forbid', 'built forbid', 'keep closed', 'close closed',
        'idle closed')
    OR (a.action = 'keep' AND b.action = 'close'
        AND coalesce(a.year, last_year + sign(years_after_horizon)) >= coalesce(b.year, first_year));

SELECT p._file, p._row, 'name', p.name || ' must be built, but its smelter ' || u.smelter || ' has closed',
    'remove one of the two commitments'
FROM committed_projects p JOIN units u USING (unit) JOIN commitments c ON c.name = u.smelter AND c.action = 'closed'
WHERE p.action = 'build';

SELECT _file, _row, 'name', name || ' had no furnace before the horizon, so it cannot have been idle', 'remove the row'
FROM commitments c
WHERE action = 'idle' AND name IN (SELECT smelter FROM smelters) AND NOT EXISTS (
    FROM furnaces f WHERE f.smelter = c.name
        AND (capacity_t > 0 OR furnace IN (SELECT unit FROM committed_projects WHERE year < first_year))
);
