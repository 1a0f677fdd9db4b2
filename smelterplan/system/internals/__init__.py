"""Every call into a part of a library that its makers may change without notice. Each has a test of its own."""
