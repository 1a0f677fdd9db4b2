"""A case: its declared columns, and how it is read, validated, changed by scenarios and written out."""
