"""Prefect flows: what the commands and the deployments run."""
