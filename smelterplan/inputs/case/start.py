"""The state of the plants when the horizon starts: listed capacity, and what `commitments` says has happened."""

from dataclasses import dataclass

from smelterplan.inputs.case.case import Case


@dataclass(frozen=True)
class Start:
    capacity: dict[str, float]
    """By unit: its listed capacity, plus projects in service before the horizon."""
    finished: frozenset[str]
    """Projects in service before the horizon. They are part of `capacity`, and no longer a decision."""
    ran: frozenset[str]
    """Furnaces that ran the year before the horizon."""
    retired: frozenset[str]
    """Furnaces and acid plants that can never run: already replaced, or furnaces in a smelter that has closed."""
    open: frozenset[str]
    """Smelters that were open the year before the horizon."""
    idle: frozenset[str]
    """Those of them that were idle."""


def start_of(case: Case) -> Start:
    furnaces, projects, commitments = case["furnaces"], case["projects"].set_index("project"), case["commitments"]
    capacity = {
        **dict(zip(furnaces.furnace, furnaces.capacity_t, strict=True)),
        **case["precipitators"].set_index("precipitator").capacity_nm3_h.to_dict(),
        **case["acid_plants"].set_index("acid_plant").capacity_nm3_h.to_dict(),
    }
    built = commitments[commitments.action == "built"]
    finished = built[built.year < case.settings.first_year]
    for name, size in zip(finished["name"], finished["size"], strict=True):
        capacity[projects.unit[name]] += size
    closed = commitments["name"][commitments.action == "closed"]
    is_yet_to_come = commitments.year >= case.settings.first_year
    stopped = set(commitments["name"][(commitments.action == "stopped") & ~is_yet_to_come])
    retired = {*projects.replaces[finished["name"]].dropna(), *furnaces.furnace[furnaces.smelter.isin(closed)]}
    ran = {furnace for furnace in furnaces.furnace if capacity[furnace] > 0} - retired - stopped
    opened = frozenset(furnaces.smelter[furnaces.furnace.isin(ran)])
    return Start(
        capacity=capacity,
        finished=frozenset(finished["name"]),
        ran=frozenset(ran),
        retired=frozenset(retired),
        open=opened,
        idle=opened & set(commitments["name"][commitments.action == "idle"]),
    )
