"""Solving the smelter model at given acid prices: plans that are exact, and bounds that are proofs."""
