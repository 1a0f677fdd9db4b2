"""The iteration between the smelters and the acid market, and the certificate of its result."""
