"""The reports: of a run, of the difference between two runs, of a checked case and of a refresh's dry run."""
