"""The plan to deliver: the equilibrium, the national plan, and how firm their decisions are."""
