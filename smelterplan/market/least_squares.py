"""One ordinary least squares fit."""

import math
from dataclasses import dataclass

import numpy as np

_COLLINEAR = 1e-9


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted regression. A statistic that the data cannot determine is NaN. With no intercept, R² is uncentred."""

    coefficients: np.ndarray
    standard_errors: np.ndarray
    r_squared: float
    fitted: np.ndarray


def collinear(x: np.ndarray) -> bool:
    """Whether some column is a linear combination of the others. The test does not depend on their units."""
    return bool(np.linalg.matrix_rank(x / _lengths(x), tol=_COLLINEAR) < x.shape[1])


def least_squares(x: np.ndarray, y: np.ndarray, *, intercept: bool) -> Fit:
    """Fit y to the columns of x. The intercept, if there is one, comes first."""
    from statsmodels.regression.linear_model import OLS

    design = np.column_stack([np.ones(len(y)), x]) if intercept else x
    # Tonnes and dollars differ by many orders of magnitude, so each column is scaled to length 1.
    lengths = _lengths(design)
    result = OLS(y, design / lengths, hasconst=intercept).fit(method="qr")
    has_degrees_of_freedom = len(y) > design.shape[1]
    y_varies = (result.centered_tss if intercept else result.uncentered_tss) > 1e-18
    return Fit(
        coefficients=result.params / lengths,
        standard_errors=result.bse / lengths if has_degrees_of_freedom else np.full(len(lengths), math.nan),
        r_squared=float(result.rsquared) if has_degrees_of_freedom and y_varies else math.nan,
        fitted=result.fittedvalues,
    )


def _lengths(x: np.ndarray) -> np.ndarray:
    """Each column's Euclidean norm, or 1 for a column of zeros, so that it is safe to divide by."""
    lengths = np.linalg.norm(x, axis=0)
    return np.where(lengths > 0, lengths, 1.0)
