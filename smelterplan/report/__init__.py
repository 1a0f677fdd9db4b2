"""What a run, a diff or a check has to say."""
