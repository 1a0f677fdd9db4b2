SELECT _file, _row, 'year',
    Text('{action} takes no year', 'la acción {action} no lleva año', {'action': action_text(action)}),
    Text('empty the cell', 'vacíe la celda')
FROM commitments WHERE action IN ('forbid', 'idle', 'stopped') AND year IS NOT NULL;

SELECT _file, _row, 'size',
    Text('{action} takes no size', 'la acción {action} no lleva tamaño', {'action': action_text(action)}),
    Text('empty the cell', 'vacíe la celda')
FROM commitments WHERE action NOT IN ('build', 'built') AND size IS NOT NULL;

SELECT _file, _row, CASE WHEN year IS NULL THEN 'year' ELSE 'size' END,
    Text('{project} is built, so its year and size must be known',
        '{project} está construido, así que deben conocerse su año y su tamaño', {'project': name}),
    Text('give its first year in service and its size', 'ingrese su primer año en servicio y su tamaño')
FROM commitments WHERE action = 'built' AND (year IS NULL OR size IS NULL);

SELECT _file, _row, 'size',
    Text('{size:=.15g} is outside the sizes of {project}, {smallest:=.15g} to {largest:=.15g}',
        '{size:=.15g} está fuera de los tamaños de {project}, de {smallest:=.15g} a {largest:=.15g}',
        {'size': size, 'project': name, 'smallest': min_size, 'largest': max_size}),
    Text('correct the size, here or in projects', 'corrija el tamaño, aquí o en projects')
FROM committed_projects WHERE size NOT BETWEEN min_size AND max_size;

SELECT _file, _row, 'year',
    Text('{project} would be paid for in {year}, inside the horizon, so its cost is not sunk',
        '{project} se pagaría en {year}, dentro del horizonte, así que su costo no está hundido',
        {'project': name, 'year': as_year(year - lead_years)}),
    Text('use the action build', 'use la acción construir')
FROM committed_projects WHERE action = 'built' AND year - lead_years >= first_year;

SELECT _file, _row, 'year',
    Text('{project} can be in service from {soonest} at the soonest, and the horizon ends in {last}',
        '{project} puede entrar en servicio en {soonest} como muy pronto, y el horizonte termina en {last}',
        {'project': name, 'soonest': as_year(soonest), 'last': last_year}),
    Text('give a year between the two, or use the action built if it is already paid for',
        'ingrese un año entre ambos, o use la acción construido si ya está pagado')
FROM (SELECT *, greatest(earliest_year, first_year + lead_years) AS soonest FROM committed_projects)
WHERE action = 'build' AND coalesce(year, soonest) NOT BETWEEN soonest AND last_year;

SELECT _file, _row, 'year',
    Text('{smelter} cannot have closed in {year}, which is not before the horizon',
        '{smelter} no puede haber cerrado en {year}, que no es anterior al horizonte',
        {'smelter': name, 'year': as_year(year)}),
    Text('use the action close', 'use la acción cerrar')
FROM commitments CROSS JOIN settings WHERE action = 'closed' AND year >= first_year;

SELECT _file, _row, 'year',
    Text('{year} is before the horizon', '{year} es anterior al horizonte', {'year': as_year(year)}),
    CASE action
        WHEN 'close' THEN Text('use the action closed', 'use la acción cerrada')
        ELSE Text('remove the row', 'quite la fila')
    END
FROM commitments CROSS JOIN settings WHERE action IN ('keep', 'close') AND year < first_year;

SELECT a._file, a._row, 'action',
    Text('{action} {name} contradicts {other_action} in row {row}',
        '«{action} {name}» contradice a «{other_action}» en la fila {row}',
        {'action': action_text(a.action), 'name': name, 'other_action': action_text(b.action), 'row': b._row}),
    Text('keep one of the two', 'deje uno de los dos')
FROM commitments a JOIN commitments b USING (name) CROSS JOIN settings
WHERE a.action || ' ' || b.action IN ('build built', 'build forbid', 'built forbid', 'keep closed', 'close closed',
        'idle closed')
    OR (a.action = 'keep' AND b.action = 'close'
        AND coalesce(a.year, last_year + sign(years_after_horizon)) >= coalesce(b.year, first_year));

SELECT p._file, p._row, 'name',
    Text('{project} must be built, but its smelter {smelter} has closed',
        '{project} debe construirse, pero su fundición {smelter} ya cerró',
        {'project': p.name, 'smelter': u.smelter}),
    Text('remove one of the two commitments', 'quite uno de los dos compromisos')
FROM committed_projects p JOIN units u USING (unit) JOIN commitments c ON c.name = u.smelter AND c.action = 'closed'
WHERE p.action = 'build';

SELECT _file, _row, 'name',
    Text('{smelter} had no furnace before the horizon, so it cannot have been idle',
        '{smelter} no tenía hornos antes del horizonte, así que no pudo estar inactiva', {'smelter': name}),
    Text('remove the row', 'quite la fila')
FROM commitments c
WHERE action = 'idle' AND name IN (SELECT smelter FROM smelters) AND NOT EXISTS (
    FROM furnaces f WHERE f.smelter = c.name
        AND (capacity_t > 0 OR furnace IN (SELECT unit FROM committed_projects WHERE year < first_year))
);
