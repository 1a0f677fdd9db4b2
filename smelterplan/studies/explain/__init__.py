"""Why a plan changed: planning again from one run's case to another's, taking in one changed input at a time."""
