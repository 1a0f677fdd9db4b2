"""The audit: a plan recomputed from its decisions, in code that shares nothing with the optimisation model."""
