"""The paper's two price regressions (eq. 7 and 8), estimated from a case's contracts and history.

national:  P_N = δ + ε × P_international + γ × (D_N − S_N)
regional:  P_i − P_N = β_i × (D_i/S_i − D_N/S_N)

P is a price, D demand and S supply, of the nation (N) or of a region (i).
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text
from smelterplan.market.least_squares import Fit, collinear, least_squares

MIN_YEARS = 4
"""Three coefficients, and one year to spare for their standard errors."""
MIN_SUPPLY_T = 1.0
"""Less acid than this counts as none."""

_NATIONAL = ("delta", "epsilon", "gamma")
_CHECK_DATA = Text("check the contracts and the history, or add years; the estimate is used as it is")


@dataclass(frozen=True, eq=False)
class Regressions:
    """The estimated coefficients, named as in this module's equations."""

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
        """One row for each coefficient: equation, parameter, region, estimate, standard_error, r_squared, observations.

        `equation` is `national` (with an empty region) or `regional`. A figure that the data cannot determine is NaN.
        """
        return self._table.copy()

    def points(self) -> pd.DataFrame:
        """One row for each observation: equation, region, year, regressor, observed_usd_t, fitted_usd_t.

        National rows hold the national price, and D_N − S_N as the regressor. Regional rows hold the region's price
        less the national one, and D_i/S_i − D_N/S_N.
        """
        return self._points.copy()


def estimate(case: Case) -> Regressions:
    """Fit both regressions. Raises InputError if there are too few years, or the regressors are collinear."""
    nation = _national_history(case)
    sample = nation.dropna()
    national = _fit_national(sample)
    rows = _coefficient_rows("national", _NATIONAL, "", national)
    points = [_point_rows("national", "", sample.year, sample.demand_t - sample.supply_t, sample.price_usd_t, national)]
    warnings = [*_missing_year_warnings(case, nation), *_national_warnings(national, sample)]

    regions = sorted(case["acid_nodes"].region.dropna().unique())
    history = _regional_history(case, nation)
    beta = {}
    for region in regions:
        observed = history[history.region == region]
        if (observed.scarcity.abs() > 1e-12).any():
            fit = least_squares(observed[["scarcity"]].to_numpy(), observed.premium.to_numpy(), intercept=False)
            warnings += _regional_warnings(region, fit)
        else:
            fit = Fit(np.zeros(1), np.full(1, math.nan), math.nan, np.zeros(len(observed)))
            # If there is only one region it is the nation. Its β then multiplies zero, and needs no warning.
            if len(regions) > 1 or observed.empty:
                warnings.append(_zero_beta_warning(region, has_history=not observed.empty))
        beta[region] = float(fit.coefficients[0])
        rows += _coefficient_rows("regional", ["beta"], region, fit)
        points.append(_point_rows("regional", region, observed.year, observed.scarcity, observed.premium, fit))

    warnings += _no_ceiling_warnings(case)
    delta, epsilon, gamma = map(float, national.coefficients)
    every_point = pd.concat([part for part in points if len(part)], ignore_index=True)
    return Regressions(delta, epsilon, gamma, beta, tuple(warnings), pd.DataFrame(rows), every_point)


def _national_history(case: Case) -> pd.DataFrame:
    """The nation's mean price, demand and supply, and the international price, in each year that has contracts.

    A figure that its table lacks for that year is NaN.
    """
    contracts = case["contract_prices"]
    sold = contracts.assign(usd=contracts.quantity_t * contracts.price_usd_t).groupby("year")
    price = (sold.usd.sum() / sold.quantity_t.sum()).to_frame("price_usd_t")
    balance = case["acid_history"].groupby("year")[["demand_t", "supply_t"]].sum()
    return price.join(balance).join(case["acid_price_history"].set_index("year").international_usd_t).reset_index()


def _regional_history(case: Case, nation: pd.DataFrame) -> pd.DataFrame:
    """The observations of the regional regression: `scarcity` is its regressor, and `premium` is P_i − P_N."""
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
        raise InputError([_too_few_years(sample.year)])
    x = np.column_stack([sample.international_usd_t, sample.demand_t - sample.supply_t]).astype(float)
    design = np.column_stack([np.ones(len(x)), x])
    if collinear(design):
        raise InputError([_collinearity_fault(design)])
    return least_squares(x, sample.price_usd_t.to_numpy(float), intercept=True)


def _too_few_years(years: pd.Series) -> Fault:
    if years.empty:
        problem = Text(
            "the national price regression needs {needed} years that have contracts, a row in acid_history and "
            "one in acid_price_history, and there are 0"
        )
    elif len(years) == 1:
        problem = Text(
            "the national price regression needs {needed} years that have contracts, a row in acid_history and "
            "one in acid_price_history, and there is 1 ({years})"
        )(years=_listed(years))
    else:
        problem = Text(
            "the national price regression needs {needed} years that have contracts, a row in acid_history and "
            "one in acid_price_history, and there are {count} ({years})"
        )(count=len(years), years=_listed(years))
    return Fault("acid_contracts", problem(needed=MIN_YEARS), Text("add past years to the three tables"))


def _collinearity_fault(design: np.ndarray) -> Fault:
    """Say which of the design's columns are collinear. They are a constant, the international price and the deficit."""
    if collinear(design[:, [0, 1]]):
        table = "acid_price_history"
        cause = Text("the international price is the same in every year")
    elif collinear(design[:, [0, 2]]):
        table = "acid_history"
        cause = Text("national demand less supply is the same in every year")
    else:
        table = "acid_history"
        cause = Text("national demand less supply moves in step with the international price")
    problem = Text("{cause}, so the national price regression cannot tell its terms apart (they are collinear)")
    return Fault(table, problem(cause=cause), Text("check the figures, or add years that differ"))


def _coefficient_rows(equation: str, parameters: Iterable[str], region: str, fit: Fit) -> list[dict[str, object]]:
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


def _point_rows(equation: str, region: str, years: pd.Series, x: pd.Series, y: pd.Series, fit: Fit) -> pd.DataFrame:
    columns = {"year": years.astype("int64"), "regressor": x, "observed_usd_t": y, "fitted_usd_t": fit.fitted}
    return pd.DataFrame({"equation": equation, "region": region, **columns})


def _missing_year_warnings(case: Case, nation: pd.DataFrame) -> Iterator[Fault]:
    for table, column, regressions in (
        ("acid_history", "demand_t", Text("both price regressions")),
        (
            "acid_price_history",
            "international_usd_t",
            Text("the national price regression"),
        ),
    ):
        if len(years := nation.year[nation[column].isna()]):
            problem = Text("there is no row for {years}, so those contracts are left out of {regressions}")
            yield Fault(table, problem(years=_listed(years), regressions=regressions), Text("add the missing years"))
    history = case["acid_history"]
    used = history[history.year.isin(nation.year)]
    for region, rows in used.groupby("region"):
        if missing := sorted(set(used.year) - set(rows.year)):
            problem = Text("{region} has no row for {years}, so it adds nothing to the national balance then")
            fix = Text("add the rows, with zeros if that is right")
            yield Fault("acid_history", problem(region=region, years=_listed(missing)), fix)


def _national_warnings(fit: Fit, sample: pd.DataFrame) -> Iterator[Fault]:
    """Warn of a coefficient whose sign makes no economic sense."""
    _, epsilon, gamma = fit.coefficients
    if epsilon < -1e-9:
        problem = Text("epsilon is {value:=.3g}: the national acid price falls as the international price rises")
        yield Fault("acid_contracts", problem(value=epsilon), _CHECK_DATA)
    if gamma * (sample.demand_t - sample.supply_t).abs().max() < -1e-9:
        problem = Text("gamma is {value:=.3g}: the national acid price falls as acid grows scarce")
        yield Fault("acid_contracts", problem(value=gamma), _CHECK_DATA)


def _regional_warnings(region: str, fit: Fit) -> Iterator[Fault]:
    if fit.coefficients[0] < -1e-9:
        problem = Text("beta of {region} is {value:=.3g}: its acid price falls as acid grows scarce there")
        yield Fault("acid_contracts", problem(region=region, value=fit.coefficients[0]), _CHECK_DATA)
    if len(fit.fitted) == 1:
        problem = Text("beta of {region} rests on one year, and has no standard error")
        yield Fault("acid_contracts", problem(region=region), _CHECK_DATA)


def _zero_beta_warning(region: str, *, has_history: bool) -> Fault:
    if has_history:
        problem = Text("{region} has always had the nation's ratio of demand to supply, so its beta is 0")
    else:
        problem = Text("{region} has no year with supply and contracts, so its beta is 0")
    fix = Text(
        "add its history and contracts, if it has any; until then it takes the national price when it has supply"
    )
    return Fault("acid_history", problem(region=region), fix)


def _no_ceiling_warnings(case: Case) -> Iterator[Fault]:
    """Warn of each region that has demand but no lane for imports, since import parity is what caps its price."""
    nodes = case["acid_nodes"].set_index("node")
    lanes = case["acid_freight"]
    forecast = case["acid_forecast"]
    importers = lanes.destination[lanes.origin.map(nodes.kind) == "international"]
    buyers = forecast.node[forecast.year.isin(case.years) & (forecast.demand_t > 0)]
    for region in sorted(set(nodes.region[buyers].dropna()) - set(nodes.region[importers])):
        problem = Text(
            "no lane brings imports to {region}, so its acid price has no ceiling, "
            "and is the national price in a year when it has no supply"
        )
        fix = Text("add a lane from the international node, if acid can be imported there")
        yield Fault("acid_freight", problem(region=region), fix)


def _listed(years: Iterable[int]) -> str:
    return ", ".join(map(str, years))
