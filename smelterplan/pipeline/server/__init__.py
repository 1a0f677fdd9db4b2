"""Prefect's server and worker, run as our child processes."""
