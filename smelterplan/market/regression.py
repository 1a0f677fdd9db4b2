"""The paper's two price regressions (eq. 7 and 8), estimated from a case's contracts and history.

national:  P_N = δ + ε × P_international + γ × (D_N − S_N)
regional:  P_i − P_N = β_i × (D_i/S_i − D_N/S_N)
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case
from smelterplan.market.least_squares import Fit, collinear, least_squares

MIN_YEARS = 4
"""Three coefficients, and one year to spare for their standard errors."""
MIN_SUPPLY_T = 1.0
"""Less acid than this counts as none."""

_NATIONAL = ("delta", "epsilon", "gamma")
_CHECK_DATA = "check the contracts and the history, or add years; the estimate is used as it is"


@dataclass(frozen=True, eq=False)
class Regressions:
    delta: float
    epsilon: float
    gamma: float
    """In US$/t for each tonne of national deficit."""
    beta: Mapping[str, float]
    """By region, for every region of `acid_nodes`."""
    warnings: tuple[Fault, ...]
    _table: pd.DataFrame = field(repr=False)
    _points: pd.DataFrame = field(repr=False)

    def table(self) -> pd.DataFrame:
        """A row a coefficient: equation, parameter, region, estimate, standard_error, r_squared, observations.

        `equation` is `national` (with an empty region) or `regional`. What the data cannot tell is NaN.
        """
        return self._table.copy()

    def points(self) -> pd.DataFrame:
        """A row an observation: equation, region, year, regressor, observed_usd_t, fitted_usd_t.

        National rows hold the national price, and D_N − S_N as the regressor. Regional rows hold the region's price
        less the national one, and D_i/S_i − D_N/S_N.
        """
        return self._points.copy()


def estimate(case: Case) -> Regressions:
    """Raises InputError if there are too few years, or the data cannot tell the coefficients apart."""
    nation = _national_history(case)
    sample = nation.dropna()
    national = _fit_national(sample)
    rows = _rows("national", _NATIONAL, "", national)
    points = [_points("national", "", sample.year, sample.demand_t - sample.supply_t, sample.price_usd_t, national)]
    warnings = [*_gaps(case, nation), *_national_signs(national, sample)]

    regions = sorted(case["acid_nodes"].region.dropna().unique())
    history = _regional_history(case, nation)
    beta = {}
    for region in regions:
        own = history[history.region == region]
        if (own.scarcity.abs() > 1e-12).any():
            fit = least_squares(own[["scarcity"]].to_numpy(), own.premium.to_numpy(), intercept=False)
            warnings += _regional_doubts(region, fit)
        else:
            fit = Fit(np.zeros(1), np.full(1, math.nan), math.nan, np.zeros(len(own)))
            # A market of one region is the nation, and its β multiplies zero.
            if len(regions) > 1 or own.empty:
                warnings.append(_no_beta(region, len(own)))
        beta[region] = float(fit.coefficients[0])
        rows += _rows("regional", ["beta"], region, fit)
        points.append(_points("regional", region, own.year, own.scarcity, own.premium, fit))

    warnings += _unbounded_regions(case)
    delta, epsilon, gamma = map(float, national.coefficients)
    every_point = pd.concat([part for part in points if len(part)], ignore_index=True)
    return Regressions(delta, epsilon, gamma, beta, tuple(warnings), pd.DataFrame(rows), every_point)


def _national_history(case: Case) -> pd.DataFrame:
    """A row for each year with contracts. What the other tables lack for that year is NaN."""
    contracts = case["contract_prices"]
    sold = contracts.assign(usd=contracts.quantity_t * contracts.price_usd_t).groupby("year")
    price = (sold.usd.sum() / sold.quantity_t.sum()).to_frame("price_usd_t")
    balance = case["acid_history"].groupby("year")[["demand_t", "supply_t"]].sum()
    return price.join(balance).join(case["acid_price_history"].set_index("year").international_usd_t).reset_index()


def _regional_history(case: Case, nation: pd.DataFrame) -> pd.DataFrame:
    history = (
        case["acid_history"]
        .merge(case["contract_prices"], on=["year", "region"])
        .merge(nation, on="year", suffixes=("", "_nation"))
    )
    history = history[history.supply_t >= MIN_SUPPLY_T]
    return history.assign(
        scarcity=history.demand_t / history.supply_t - history.demand_t_nation / history.supply_t_nation,
        premium=history.price_usd_t - history.price_usd_t_nation,
    )


def _fit_national(sample: pd.DataFrame) -> Fit:
    if len(sample) < MIN_YEARS:
        problem = (
            f"the national price regression needs {MIN_YEARS} years that have contracts, a row in acid_history and "
            f"one in acid_price_history, and there {'is' if len(sample) == 1 else 'are'} {len(sample)}"
            + (f" ({_listed(sample.year)})" if len(sample) else "")
        )
        raise InputError([Fault("acid_contracts", problem, "add past years to the three tables")])
    x = np.column_stack([sample.international_usd_t, sample.demand_t - sample.supply_t]).astype(float)
    design = np.column_stack([np.ones(len(x)), x])
    if collinear(design):
        if collinear(design[:, [0, 1]]):
            table, cause = "acid_price_history", "the international price is the same in every year"
        elif collinear(design[:, [0, 2]]):
            table, cause = "acid_history", "national demand less supply is the same in every year"
        else:
            table, cause = "acid_history", "national demand less supply moves in step with the international price"
        problem = f"{cause}, so the national price regression cannot tell its terms apart (they are collinear)"
        raise InputError([Fault(table, problem, "check the figures, or add years that differ")])
    return least_squares(x, sample.price_usd_t.to_numpy(float), intercept=True)


def _rows(equation: str, parameters: Iterable[str], region: str, fit: Fit) -> list[dict[str, object]]:
    return [
        {
            "equation": equation,
            "parameter": parameter,
            "region": region,
            "estimate": value,
            "standard_error": error,
            "r_squared": fit.r_squared,
            "observations": len(fit.fitted),
        }
        for parameter, value, error in zip(parameters, fit.coefficients, fit.standard_errors, strict=True)
    ]


def _points(equation: str, region: str, years: pd.Series, x: pd.Series, y: pd.Series, fit: Fit) -> pd.DataFrame:
    columns = {"year": years.astype("int64"), "regressor": x, "observed_usd_t": y, "fitted_usd_t": fit.fitted}
    return pd.DataFrame({"equation": equation, "region": region, **columns})


def _gaps(case: Case, nation: pd.DataFrame) -> Iterator[Fault]:
    for table, column, which in (
        ("acid_history", "demand_t", "both price regressions"),
        ("acid_price_history", "international_usd_t", "the national price regression"),
    ):
        if len(years := nation.year[nation[column].isna()]):
            problem = f"there is no row for {_listed(years)}, so those contracts are left out of {which}"
            yield Fault(table, problem, "add the missing years")
    history = case["acid_history"]
    used = history[history.year.isin(nation.year)]
    for region, own in used.groupby("region"):
        if missing := sorted(set(used.year) - set(own.year)):
            problem = f"{region} has no row for {_listed(missing)}, so it adds nothing to the national balance then"
            yield Fault("acid_history", problem, "add the rows, with zeros if that is right")


def _national_signs(fit: Fit, sample: pd.DataFrame) -> Iterator[Fault]:
    _, epsilon, gamma = fit.coefficients
    if epsilon < -1e-9:
        problem = f"epsilon is {epsilon:.3g}: the national acid price falls as the international price rises"
        yield Fault("acid_contracts", problem, _CHECK_DATA)
    if gamma * (sample.demand_t - sample.supply_t).abs().max() < -1e-9:
        problem = f"gamma is {gamma:.3g}: the national acid price falls as acid grows scarce"
        yield Fault("acid_contracts", problem, _CHECK_DATA)


def _regional_doubts(region: str, fit: Fit) -> Iterator[Fault]:
    if fit.coefficients[0] < -1e-9:
        problem = f"beta of {region} is {fit.coefficients[0]:.3g}: its acid price falls as acid grows scarce there"
        yield Fault("acid_contracts", problem, _CHECK_DATA)
    if len(fit.fitted) == 1:
        yield Fault("acid_contracts", f"beta of {region} rests on one year, and has no standard error", _CHECK_DATA)


def _no_beta(region: str, years: int) -> Fault:
    cause = (
        "has always had the nation's ratio of demand to supply" if years else "has no year with supply and contracts"
    )
    return Fault(
        "acid_history",
        f"{region} {cause}, so its beta is 0",
        "add its history and contracts, if it has any; until then it takes the national price when it has supply",
    )


def _unbounded_regions(case: Case) -> Iterator[Fault]:
    nodes, lanes, forecast = case["acid_nodes"].set_index("node"), case["acid_freight"], case["acid_forecast"]
    imports = lanes.destination[lanes.origin.map(nodes.kind) == "international"]
    buyers = forecast.node[forecast.year.isin(case.years) & (forecast.demand_t > 0)]
    for region in sorted(set(nodes.region[buyers].dropna()) - set(nodes.region[imports])):
        problem = (
            f"no lane brings imports to {region}, so its acid price has no ceiling, "
            "and is the national price in a year when it has no supply"
        )
        yield Fault("acid_freight", problem, "add a lane from the international node, if acid can be imported there")


def _listed(years: Iterable[int]) -> str:
    return ", ".join(map(str, years))
