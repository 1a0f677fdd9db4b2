"""The time that decides what is due, and the year of a re-plan. Call `clock.now()`, so that a test can move it."""

from datetime import datetime
from zoneinfo import ZoneInfo

CHILE = "America/Santiago"


def now() -> datetime:
    return datetime.now(ZoneInfo(CHILE))
