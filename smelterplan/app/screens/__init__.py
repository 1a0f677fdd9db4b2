"""The app's pages, one module for each task. Each has a `router`, and templates of the same name."""
