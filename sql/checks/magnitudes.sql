-- Beyond these figures the solver's tolerances are larger than real amounts, and its proofs cannot be trusted.
-- A max_size, a cap, a budget or a gas capacity may be of any size, since the model takes only what can be used.
WITH figures AS (
    SELECT _file, _row, 'min_size' AS figure, min_size AS amount, 1e9 AS most FROM projects
    UNION ALL SELECT _file, _row, 'size', size, 1e9 FROM commitments
    UNION ALL SELECT _file, _row, 'capacity_t', capacity_t, 1e9 FROM furnaces
    UNION ALL SELECT _file, _row, 'production_t', production_t, 1e11 FROM concentrate_forecast
    UNION ALL SELECT _file, _row, figure, amount, 1e11
    FROM acid_forecast UNPIVOT (amount FOR figure IN (demand_t, supply_t))
    -- The exception is a furnace's max_size when the supply of concentrate is huge too, and so does not limit it.
    UNION ALL SELECT _file, _row, 'max_size', max_size, 1e9 FROM projects
    WHERE unit IN (SELECT furnace FROM furnaces) AND EXISTS (FROM concentrate_forecast WHERE production_t > 1e9)
)
SELECT _file, _row, figure,
    Text('{amount:=.15g} is too large for the solver to be trusted with', {'amount': amount}),
    Text('give the real figure, which must be at most {most:=.15g}', {'most': most})
FROM figures WHERE amount > most AND amount <= 1e13;
