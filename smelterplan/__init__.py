"""Investment and operating plans for copper smelters, in equilibrium with the acid market."""
