"""The cost of an emission standard: a sweep of one pollutant's limits."""
