-- What the checks share. Beside the case's tables stand `settings` and `files`, one row each.
CREATE MACRO folded(name) AS lower(strip_accents(name));
CREATE MACRO whole(number) AS printf('%.15g', number::DOUBLE);
CREATE MACRO years_text(years) AS
    CASE WHEN len(years) > 2 AND list_max(years) - list_min(years) + 1 = len(years)
        THEN whole(list_min(years)) || ' to ' || whole(list_max(years))
        ELSE array_to_string([whole(y) FOR y IN list_sort(years)], ', ')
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
