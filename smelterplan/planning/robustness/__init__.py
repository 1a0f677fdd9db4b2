"""Solving with some decisions held, or shared between futures: what margins and hedges are made of."""
