-- The macros and views that the checks share. Each may use only those above it. Besides the case's tables, a check
-- can read `settings`, and `files`, which names each table's file. Both have one row. It can also read the tables
-- of `inputs/validation/derived.py`.

-- A message, as the JSON that `language.stored.from_data` reads. `fields` is a struct of its fields.
-- If any of them is NULL the message is NULL, and its fault is dropped: the empty cell has a fault of its own.
CREATE MACRO Text
    (id) AS json_object('id', id),
    (id, fields) AS
        CASE WHEN NOT list_contains(json_type(to_json(fields), '$.*'), 'NULL')
            THEN json_object('id', id, 'fields', fields)
        END;

CREATE MACRO folded(name) AS lower(strip_accents(name));

-- A number as text, with no trailing ".0".
CREATE MACRO number_text(number) AS printf('%.15g', number::DOUBLE);

-- Years are held as floats until they are validated, and a message shows only an integer as a year.
CREATE MACRO as_year(year) AS TRY_CAST(year AS BIGINT);

-- A list of years for a message: "2030 to 2033" if three or more are consecutive, and otherwise "2030, 2032".
CREATE MACRO years_text(years) AS
    CASE WHEN len(years) > 2 AND list_max(years) - list_min(years) + 1 = len(years)
        THEN Text('{first} to {last}', {'first': as_year(list_min(years)), 'last': as_year(list_max(years))})
        ELSE to_json(array_to_string([number_text(y) FOR y IN list_sort(years)], ', '))
    END;

-- The next two give a cell's value as a message names it.
CREATE MACRO action_text(action) AS
    CASE action
        WHEN 'build' THEN Text('build')
        WHEN 'built' THEN Text('built')
        WHEN 'forbid' THEN Text('forbid')
        WHEN 'keep' THEN Text('keep')
        WHEN 'close' THEN Text('close')
        WHEN 'closed' THEN Text('closed')
        WHEN 'idle' THEN Text('idle')
        WHEN 'stopped' THEN Text('stopped')
        ELSE to_json(action)
    END;

CREATE MACRO unit_kind_text(kind) AS
    CASE kind
        WHEN 'furnace' THEN Text('furnace')
        WHEN 'precipitator' THEN Text('precipitator')
        WHEN 'acid_plant' THEN Text('acid plant')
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

-- The smelters that count towards each shared limit. If it lists none, all do.
CREATE VIEW shared_weights AS
SELECT "limit", smelter, weight FROM limit_weights WHERE weight > 0
UNION SELECT "limit", smelter, 1 FROM shared_limits ANTI JOIN limit_weights USING ("limit") CROSS JOIN smelters;

-- About the tonnes a year that each smelter would emit with no gas cleaning, at full capacity on the mean concentrate.
CREATE VIEW untreated_emissions AS
WITH feeds AS (SELECT smelter, sum(capacity_t) AS feed FROM furnaces GROUP BY smelter),
    mean_grades AS (
        SELECT 's' AS element, sum(s_pct * dry_t) / sum(dry_t) AS grade_pct FROM concentrate_assays
        UNION ALL SELECT 'as', sum(as_pct * dry_t) / sum(dry_t) FROM concentrate_assays
    )
SELECT smelter, pollutant, pollutant_words,
    feed * if(element IS NULL, most_in_a_stage / 1000, tonnes_per_tonne_of_element * grade_pct / 100) AS untreated
FROM pollutants LEFT JOIN mean_grades USING (element) CROSS JOIN feeds WHERE feed >= 10000;
