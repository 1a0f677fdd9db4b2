"""Warehouse schema and migrations, aggregations, cross-table checks and views."""
