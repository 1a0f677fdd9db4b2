"""Every use of a library's private or undocumented API, which may change without notice. Each has its own test."""
