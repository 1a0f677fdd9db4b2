-- Beyond these figures the solver's tolerances are larger than real amounts, and its proofs cannot be trusted.
-- A max_size, a cap, a budget or a gas capacity may be as large as one likes: the model takes only what can be used.
WITH figures AS (
    SELECT _file, _row, 'min_size' AS figure, min_size AS amount, 1e9 AS most FROM projects
    UNION ALL SELECT _file, _row, 'size', size, 1e9 FROM commitments
    UNION ALL SELECT _file, _row, 'capacity_t', capacity_t, 1e9 FROM furnaces
    UNION ALL SELECT _file, _row, 'production_t', production_t, 1e11 FROM concentrate_forecast
    UNION ALL SELECT _file, _row, figure, amount, 1e11
    FROM acid_forecast UNPIVOT (amount FOR figure IN (demand_t, supply_t))
    -- With concentrate as boundless, nothing would limit a furnace's size.
    UNION ALL SELECT _file, _row, 'max_size', max_size, 1e9 FROM projects
    WHERE unit IN (SELECT furnace FROM furnaces) AND EXISTS (FROM concentrate_forecast WHERE production_t > 1e9)
)
SELECT _file, _row, figure, whole(amount) || ' is too large for the solver to be trusted with',
    'give the real figure, which must be at most ' || whole(most)
FROM figures WHERE amount > most AND amount <= 1e13;
