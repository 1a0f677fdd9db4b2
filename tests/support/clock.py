"""A clock that a test moves."""

from datetime import datetime
from zoneinfo import ZoneInfo

from smelterplan.system import clock


def set_clock(monkeypatch, time):
    """Stop the clock at this time in Chile, given as a datetime or as text."""
    moment = datetime.fromisoformat(str(time)).replace(tzinfo=ZoneInfo(clock.CHILE))
    monkeypatch.setattr(clock, "now", lambda: moment)
