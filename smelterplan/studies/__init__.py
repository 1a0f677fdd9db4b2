"""Questions that take several plans."""
