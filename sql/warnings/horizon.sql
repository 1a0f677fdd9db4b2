-- The long run is planned as one period, under what is in force in its first year.
WITH starts AS (
    SELECT _file, _row, 'from_year' AS figure, from_year AS first FROM emission_limits
    UNION ALL SELECT _file, _row, 'from_year', from_year FROM emission_prices
    UNION ALL SELECT _file, _row, 'year', year FROM commitments WHERE action = 'close'
)
SELECT _file, _row, figure,
    printf('this starts in %s, and the long run has only what is in force in %d, so the plan does not see it',
        whole(first), last_year + 1),
    'raise last_year, or start it sooner'
FROM starts CROSS JOIN settings WHERE years_after_horizon > 0 AND first > last_year + 1;

SELECT _file, _row, 'year',
    printf('%s is kept to %s, and so for the whole long run, to %d', name, whole(year), last_year + years_after_horizon),
    'raise last_year, so that it can close in between'
FROM commitments CROSS JOIN settings
WHERE action = 'keep' AND year > last_year AND year < last_year + years_after_horizon;

SELECT 'case.toml', NULL, NULL,
    printf('decide_by is %s, which is outside the horizon, so it is not used', whole(decide_by)),
    'give a year from first_year to last_year, or remove it'
FROM settings WHERE decide_by NOT BETWEEN first_year AND last_year;
