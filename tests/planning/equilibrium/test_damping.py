import numpy as np
from pytest import approx

from smelterplan.planning.equilibrium.price_response import with_secant


def test_a_market_that_was_measured_as_flat_gets_the_slope_of_the_last_step():
    # 300 and 400 kt more took US$30 and US$40 off the two prices.
    slopes = with_secant(np.zeros((2, 2)), np.array([3e5, 4e5]), np.array([-30.0, -40.0]))
    assert slopes @ [300, 400] == approx([30, 40])
    assert slopes @ [400, -300] == approx([0, 0])


def test_slopes_are_never_flattened_nor_taken_from_a_step_of_a_few_tonnes():
    steep = np.eye(2)
    assert with_secant(steep, np.array([3e5, 4e5]), np.array([-30.0, -40.0])) == approx(steep)
    assert with_secant(steep, np.array([5.0, 0]), np.array([-30.0, 0])) == approx(steep)
