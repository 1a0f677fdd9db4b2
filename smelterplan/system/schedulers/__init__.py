"""The computer's own schedulers. Each module here has `is_present`, `described`, `install` and `remove`."""
