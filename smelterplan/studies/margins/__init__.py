"""How firm each decision is, and what would have to be true to reverse it."""
