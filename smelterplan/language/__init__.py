"""Messages, terms and numbers, in English and Spanish."""
