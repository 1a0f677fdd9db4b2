"""Prefect tasks: each wraps one stage, and shows its result on Prefect's pages."""
