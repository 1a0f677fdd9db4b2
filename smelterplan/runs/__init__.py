"""Run folders: writing, reading, resuming, comparing and re-planning them."""
