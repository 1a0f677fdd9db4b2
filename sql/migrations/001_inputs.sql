-- Vintages of the inputs. The tables raw.<table> and typed.<table>, and the views inputs.<table>, are made from the
-- declared columns when a vintage first needs them.
CREATE SCHEMA raw;
CREATE SCHEMA typed;
CREATE SCHEMA inputs;

CREATE TABLE inputs.vintages (
    vintage INTEGER PRIMARY KEY,
    case_name VARCHAR NOT NULL,
    loaded_utc TIMESTAMP NOT NULL,
    -- The vintage that a refresh was merged into.
    base_vintage INTEGER,
    fingerprint VARCHAR NOT NULL,
    settings_toml VARCHAR NOT NULL
);

-- A table that has not changed is stored once: `stored_in` is the vintage whose rows in typed.<table> hold it.
CREATE TABLE inputs.vintage_tables (
    vintage INTEGER NOT NULL,
    table_name VARCHAR NOT NULL,
    content_sha256 VARCHAR NOT NULL,
    stored_in INTEGER NOT NULL
);

CREATE TABLE inputs.warnings (
    vintage INTEGER NOT NULL,
    position INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    problem VARCHAR NOT NULL,
    fix VARCHAR NOT NULL,
    file_row INTEGER,
    file_column VARCHAR
);

-- Each file or sheet that a vintage was loaded from. Its cells are the rows of raw.<table> with its hash.
CREATE TABLE raw.files (
    vintage INTEGER NOT NULL,
    table_name VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    loaded_utc TIMESTAMP NOT NULL
);

CREATE VIEW vintages AS
WITH history AS (
    SELECT *, lag(vintage) OVER (PARTITION BY case_name ORDER BY vintage) AS earlier FROM inputs.vintages
)
SELECT vintage, case_name, loaded_utc, base_vintage, fingerprint,
    CASE WHEN earlier IS NULL THEN 'all' ELSE coalesce((
        SELECT string_agg(a.table_name, ', ' ORDER BY a.table_name)
        FROM inputs.vintage_tables a JOIN inputs.vintage_tables b ON a.table_name = b.table_name
        WHERE a.vintage = history.vintage AND b.vintage = history.earlier AND a.stored_in <> b.stored_in
    ), 'settings') END AS changed
FROM history;
