"""The chapters of a run's page, and the drawings that only they use."""
