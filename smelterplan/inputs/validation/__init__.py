"""Finding every fault of a case: cells with Great Expectations, and relations with SQL."""
