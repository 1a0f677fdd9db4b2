"""A case: its declared columns, its validation and its immutable form."""
