"""Changing a case by named steps."""
