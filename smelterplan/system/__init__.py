"""The operating system: whole files, child processes and the workspace folder."""
