-- The macros and views that the checks share. Each may use only those above it. Besides the case's tables, a check
-- can read `settings`, and `files`, which names each table's file. Both have one row. It can also read the tables
-- of `inputs/validation/derived.py`.

-- A message, as the JSON that `language.stored.from_data` reads. `fields` is a struct of its fields.
-- If any of them is NULL the message is NULL, and its fault is dropped: the empty cell has a fault of its own.
CREATE MACRO Text
    (id, es) AS json_object('id', id, 'es', es),
    (id, es, fields) AS
        CASE WHEN NOT list_contains(json_type(to_json(fields), '$.*'), 'NULL')
            THEN json_object('id', id, 'es', es, 'fields', fields)
        END;

CREATE MACRO folded(name) AS lower(strip_accents(name));

-- A number as text, with no trailing ".0".
CREATE MACRO number_text(number) AS printf('%.15g', number::DOUBLE);

-- Years are held as floats until they are validated, and a message shows only an integer as a year.
CREATE MACRO as_year(year) AS TRY_CAST(year AS BIGINT);

-- A list of years for a message: "2030 to 2033" if three or more are consecutive, and otherwise "2030, 2032".
CREATE MACRO years_text(years) AS
    CASE WHEN len(years) > 2 AND list_max(years) - list_min(years) + 1 = len(years)
        THEN Text('{first} to {last}',
            '{first} a {last}', {'first': as_year(list_min(years)), 'last': as_year(list_max(years))})
        ELSE to_json(array_to_string([number_text(y) FOR y IN list_sort(years)], ', '))
    END;

-- The next two give a cell's value as a message names it.
CREATE MACRO action_text(action) AS
    CASE action
        WHEN 'build' THEN Text('build', 'construir')
        WHEN 'built' THEN Text('built', 'construido')
        WHEN 'forbid' THEN Text('forbid', 'prohibir')
        WHEN 'keep' THEN Text('keep', 'mantener')
        WHEN 'close' THEN Text('close', 'cerrar')
        WHEN 'closed' THEN Text('closed', 'cerrada')
        WHEN 'idle' THEN Text('idle', 'inactiva')
        WHEN 'stopped' THEN Text('stopped', 'detenido')
        ELSE to_json(action)
    END;

CREATE MACRO unit_kind_text(kind) AS
    CASE kind
        WHEN 'furnace' THEN Text('furnace', 'horno')
        WHEN 'precipitator' THEN Text('precipitator', 'precipitador')
        WHEN 'acid_plant' THEN Text('acid plant', 'planta de ácido')
    END;

CREATE VIEW horizon AS SELECT unnest(range(first_year, last_year + 1)) AS year FROM settings;

CREATE VIEW units AS
SELECT furnace AS unit, 'furnace' AS kind, smelter, _file, _row FROM furnaces
UNION ALL SELECT precipitator, 'precipitator', smelter, _file, _row FROM precipitators
UNION ALL SELECT acid_plant, 'acid_plant', smelter, _file, _row FROM acid_plants;

CREATE VIEW committed_projects AS
SELECT c.*, p.* EXCLUDE (_file, _row), first_year, last_year
FROM commitments c JOIN projects p ON p.project = c.name CROSS JOIN settings
WHERE action IN ('build', 'built');

CREATE VIEW node_years AS
SELECT n.*, year, supply_t - demand_t AS surplus_t
FROM acid_nodes n JOIN acid_forecast USING (node) JOIN horizon USING (year)
WHERE kind <> 'international';
