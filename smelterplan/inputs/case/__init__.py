"""A case: its declared tables and columns, and its immutable form."""
