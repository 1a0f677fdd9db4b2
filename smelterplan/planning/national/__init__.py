"""The plan that is best for the country: one MINLP, with no market loop."""
