"""The stages of a run, and the one driver that takes a run through them."""
