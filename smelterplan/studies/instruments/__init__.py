"""`study instruments`: a standard, beside the national cap and the tax that reach the same tonnes."""
