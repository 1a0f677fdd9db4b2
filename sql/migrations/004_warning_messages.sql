-- Each warning's message ids and fields, so that it can be shown in any language. The column holds a JSON object with
-- the keys file, problem and fix. It is null for the warnings that were stored before, which are shown in English.
ALTER TABLE inputs.warnings ADD COLUMN messages VARCHAR;
