"""Prefect's server and worker, as processes of ours."""
