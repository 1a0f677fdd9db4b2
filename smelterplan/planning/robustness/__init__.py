"""Solve again with some decisions fixed, or shared between futures. Margins, close calls and hedges use this."""
