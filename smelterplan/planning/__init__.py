"""Find the plan to deliver, in the market or the national view, and test how firm its decisions are."""
