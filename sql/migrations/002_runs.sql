-- Every run and iteration. The run folders are the record; these tables are an index of them.
CREATE SCHEMA audit;

CREATE TABLE audit.runs (
    run_id VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    -- From the workspace when the run is inside it, so that the workspace can be moved.
    path VARCHAR NOT NULL,
    started_utc TIMESTAMP NOT NULL,
    ended_utc TIMESTAMP,
    case_name VARCHAR NOT NULL,
    vintage INTEGER,
    scenarios VARCHAR[] NOT NULL,
    independent BOOLEAN NOT NULL,
    acid_price_usd_t DOUBLE,
    gap_asked DOUBLE NOT NULL,
    previous_run_id VARCHAR,
    finished BOOLEAN NOT NULL,
    status VARCHAR NOT NULL,
    stop_reason VARCHAR,
    delivered_iteration INTEGER,
    npv_usd DOUBLE,
    value_added_usd DOUBLE,
    bound_usd DOUBLE,
    gap DOUBLE,
    audit_passed BOOLEAN,
    smelterplan_version VARCHAR
);

CREATE TABLE audit.iterations (
    run_id VARCHAR NOT NULL,
    iteration INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    prices_from INTEGER,
    step DOUBLE NOT NULL,
    price_change_usd_t DOUBLE NOT NULL,
    value_added_usd DOUBLE NOT NULL,
    bound_usd DOUBLE,
    gap DOUBLE,
    seconds DOUBLE NOT NULL
);

CREATE VIEW runs AS
SELECT r.*, coalesce(i.iterations, 0) AS iterations, i.solve_seconds
FROM audit.runs AS r
LEFT JOIN (
    SELECT run_id, count(*) AS iterations, sum(seconds) AS solve_seconds FROM audit.iterations GROUP BY run_id
) AS i USING (run_id)
ORDER BY r.started_utc;

CREATE VIEW iterations AS
SELECT r.name AS run, i.*, coalesce(i.iteration = r.delivered_iteration, false) AS delivered
FROM audit.iterations AS i
JOIN audit.runs AS r USING (run_id)
ORDER BY r.started_utc, i.iteration;
