"""A case written out for people: files to edit, and the reference page."""
