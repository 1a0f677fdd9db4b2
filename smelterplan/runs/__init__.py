"""A run's folder: writing, reading, resuming and auditing its files."""
