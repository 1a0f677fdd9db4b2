"""The DuckDB file that holds every vintage of the inputs, and an index of the runs."""
