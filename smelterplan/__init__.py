"""Investment and operating plans for copper smelters, in equilibrium with the acid market.

The names in `__all__` are the Python API. The submodules are internal, but for the few imports that docs/ shows.
"""

from typing import TYPE_CHECKING, Any

from smelterplan.errors import InfeasibleError, InputError, SmelterplanError

if TYPE_CHECKING:
    from smelterplan.api import Case, Plan, Study, change, load, open_plan, open_study, plan, study

__all__ = [
    "Case",
    "InfeasibleError",
    "InputError",
    "Plan",
    "SmelterplanError",
    "Study",
    "change",
    "load",
    "open_plan",
    "open_study",
    "plan",
    "study",
]


def __getattr__(name: str) -> Any:
    """The API is imported on first use, so that the command line starts without pandas."""
    if name in __all__:
        from smelterplan import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
