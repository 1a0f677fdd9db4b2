"""The sulfuric acid market: the price regressions, the flows, and the prices that smelters get."""
