"""Prefect tasks: thin wrappers that pass paths and plain data."""
