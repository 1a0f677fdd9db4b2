"""Emissions, and the limits on them. An emission is in its pollutant's `model_unit_t`."""

import math
from functools import partial

from smelterplan.inputs.case.pollutants import POLLUTANTS, Pollutant
from smelterplan.language.text import Text
from smelterplan.model.concentrate import TOTAL, content, usual_content
from smelterplan.model.data import Data
from smelterplan.model.emission_causes import missing_plants, missing_plants_or_leaks
from smelterplan.model.gas import splits
from smelterplan.model.rules import Expression, Limit, Model, Rows, ShadowPrice, add_families, entered_in, variable
from smelterplan.model.smelters import operating


def add(model: Model, data: Data) -> None:
    # An emission gets a variable only where a limit or a cost needs it.
    model.emission = variable(
        {
            (j, p.name, t): None
            for j, t in data.smelter_years
            for p in data.pollutants
            if data.limit(j, p.name, t)
            or data.emission_cost(j, p.name, t)
            or data.shared_allowance(j, p.name, t) < math.inf
        }
    )
    add_families(model, data, emission_balance, emission_cap, min_capture, shared_limit)


def emission_balance(model: Model, data: Data) -> Rows:
    """emission = Σ over stages and routes of what the gas carries × the route's share to air."""
    for (j, name, t), emission in model.emission.items():
        pollutant = POLLUTANTS[name]
        total: Expression = 0
        for stage, route, stream in splits(data, j, t):
            figure = getattr(stage, pollutant.stage_column)
            if pollutant.element:
                carried = _per_kt_of_element(pollutant) * figure * content(model, j, pollutant.element, stream, t)
            else:
                feed_kt = model.streams[j, "s", *stream, t]
                carried = figure / pollutant.model_unit_t * feed_kt
            total += data.to_air(j, name, route) * carried
        yield (j, name, t), emission == total


def emission_cap(model: Model, data: Data) -> Rows:
    """emission ≤ max_t. Scaling the cap by `operating` changes no plan, and tightens the relaxation."""
    for (j, name, t), emission in model.emission.items():
        row = data.limit(j, name, t)
        if not row or math.isnan(row.max_t):
            continue
        pollutant = POLLUTANTS[name]
        limit = Limit(
            j,
            _figure_in_words(pollutant, "max_t"),
            row.max_t,
            per_unit=pollutant.model_unit_t,
            price=_price_of_a_tonne(j, name, t),
            causes=partial(missing_plants, data, j, pollutant, t),
        )
        cap = model.big_m.emission_cap(j, name, row.max_t, t) / pollutant.model_unit_t
        yield (j, name, t), emission <= cap * operating(model, j, t), limit


def min_capture(model: Model, data: Data) -> Rows:
    """emission ≤ (1 − min_capture) × the amount fed, for a pollutant that comes from an element of the feed."""
    for (j, name, t), emission in model.emission.items():
        row = data.limit(j, name, t)
        pollutant = POLLUTANTS[name]
        if not row or not pollutant.element or math.isnan(row.min_capture):
            continue
        factor = _per_kt_of_element(pollutant)
        fed = factor * content(model, j, pollutant.element, TOTAL, t)
        limit = Limit(
            j,
            _figure_in_words(pollutant, "min_capture"),
            row.min_capture,
            is_maximum=False,
            per_unit=pollutant.model_unit_t,
            share_of=pollutant.model_unit_t * fed,
            size=max(1 - row.min_capture, 0.01) * factor * usual_content(model, data, j, pollutant.element, t),
            price=_price_of_a_tonne(j, name, t),
            causes=partial(missing_plants_or_leaks, data, j, pollutant, t),
        )
        yield (j, name, t), emission <= (1 - row.min_capture) * fed, limit


def shared_limit(model: Model, data: Data) -> Rows:
    """Σ weight × emission ≤ maximum. These rows join smelters.

    A weight may be tiny, such as a concentration for each tonne. The row is divided by its greatest weight, so that it
    is in the pollutant's own unit whatever the user's is.
    """
    for shared in data.shared_limits:
        pollutant = POLLUTANTS[shared.pollutant]
        t = shared.year
        greatest = max(shared.weights.values())
        weights = {j: weight / greatest for j, weight in shared.weights.items()}
        total = sum(weight * model.emission[j, pollutant.name, t] for j, weight in weights.items())
        most_t = model.big_m.shared_cap(weights, pollutant.name, shared.maximum / greatest, t)
        limit = Limit(
            shared.name,
            entered_in("shared_limits", "maximum"),
            shared.maximum,
            per_unit=greatest * pollutant.model_unit_t,
            price=ShadowPrice("shared_limit", "", shared.name, t, "t" if shared.is_in_tonnes else "unit"),
        )
        yield ("", shared.name, t), total <= most_t / pollutant.model_unit_t, limit


def _per_kt_of_element(pollutant: Pollutant) -> float:
    """The emission, in the model's unit, that one kt of the pollutant's element gives."""
    return pollutant.tonnes_per_tonne_of_element * (1e3 / pollutant.model_unit_t)


def _figure_in_words(pollutant: Pollutant, column: str) -> Text:
    words = Text("the {pollutant} limit {column} in emission_limits")
    return words(pollutant=pollutant.as_entered, column=column)


def _price_of_a_tonne(j: str, pollutant: str, t: int) -> ShadowPrice:
    """The cap and the capture rule share one shadow price: that of a tonne more under both."""
    return ShadowPrice(pollutant, j, pollutant, t, "t")
