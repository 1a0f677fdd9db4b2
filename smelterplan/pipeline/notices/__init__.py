"""Notices: what unattended work tells people, kept in the workspace and sent through Apprise."""
