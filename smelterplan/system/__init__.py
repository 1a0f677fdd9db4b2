"""The operating system: atomic writes, child processes and the workspace folder."""
