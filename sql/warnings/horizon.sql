-- The long run is planned as one period, under what is in force in its first year.
WITH starts AS (
    SELECT _file, _row, 'from_year' AS figure, from_year AS first FROM starting_rows
    UNION ALL SELECT _file, _row, 'year', year FROM commitments WHERE action = 'close'
)
SELECT _file, _row, figure,
    Text('this starts in {year}, and the long run has only what is in force in {long_run}, so the plan does not see it',
        {'year': as_year(first), 'long_run': last_year + 1}),
    Text('raise last_year, or start it sooner')
FROM starts CROSS JOIN settings WHERE years_after_horizon > 0 AND first > last_year + 1;

SELECT _file, _row, 'year',
    Text('{smelter} is kept to {year}, and so for the whole long run, to {end}',
        {'smelter': name, 'year': as_year(year), 'end': last_year + years_after_horizon}),
    Text('raise last_year, so that it can close in between')
FROM commitments CROSS JOIN settings
WHERE action = 'keep' AND year > last_year AND year < last_year + years_after_horizon;

-- These rows say how the plants stand when a horizon starts. They do not bind the years within it.
SELECT _file, _row, 'year',
    CASE action
        WHEN 'idle' THEN Text('a plan that starts in {year} or earlier finds {name} idle, but may restart it at once',
            {'year': as_year(year), 'name': name})
        ELSE Text('a plan that starts in {year} or earlier may still run {name}', {'year': as_year(year), 'name': name})
    END,
    Text('none is needed for a re-plan from {next}', {'next': as_year(year + 1)})
FROM commitments CROSS JOIN settings WHERE action IN ('idle', 'stopped') AND year >= first_year;

SELECT 'case.toml', NULL, NULL,
    Text('decide_by is {year}, which is outside the horizon, so it is not used', {'year': as_year(decide_by)}),
    Text('give a year from first_year to last_year, or remove it')
FROM settings WHERE decide_by NOT BETWEEN first_year AND last_year;
