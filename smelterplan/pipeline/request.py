"""What a planning run is asked to do, as plain data that a flow can take as its parameter."""

from dataclasses import dataclass, field
from pathlib import Path

from smelterplan.records import Options


@dataclass(frozen=True)
class Request:
    workspace: Path
    case: Path | None = None
    """The case's folder or workbook. Either it or `vintage` is given."""
    vintage: int | None = None
    out: Path | None = None
    options: Options = field(default_factory=Options)
    scenarios: tuple[str, ...] = ()
    previous: Path | None = None
    """For a re-plan: the run to start from, to take commitments from, and to compare with."""
    first_year: int | None = None
    """For a re-plan: the year to move the horizon on to."""
    lang: str = "en"
    both_views: bool = False
    """Whether the equilibrium is followed by the national plan, in a run of its own inside the first."""
