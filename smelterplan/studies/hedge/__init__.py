"""One set of early decisions for several weighted futures."""
