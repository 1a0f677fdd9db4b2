"""The shipped cases, each with its sources."""
