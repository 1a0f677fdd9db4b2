-- Beyond these figures the solver's tolerances are larger than real amounts, and its proofs cannot be trusted.
-- A max_size, a cap, a budget or a gas capacity may be as large as one likes: the model takes only what can be used.
WITH figures AS (
    SELECT _file, _row, 'production_t' AS figure, production_t AS amount FROM concentrate_forecast
    UNION ALL SELECT _file, _row, 'min_size', min_size FROM projects
    UNION ALL SELECT _file, _row, 'size', size FROM commitments
    UNION ALL SELECT _file, _row, 'capacity_t', capacity_t FROM furnaces
    UNION ALL SELECT _file, _row, figure, amount FROM acid_forecast UNPIVOT (amount FOR figure IN (demand_t, supply_t))
)
SELECT _file, _row, figure, whole(amount) || ' is too large for the solver to be trusted with',
    'give the real figure, of a thousand million at most'
FROM figures WHERE amount > 1e9 AND amount <= 1e13;
