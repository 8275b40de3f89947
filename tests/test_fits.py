import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pathscale as ps
from pathscale.scaling import fits

L, k = np.array(ps.GRID, dtype=float).T
coefficients = st.floats(0.1, 3)


@given(coefficients, coefficients)
def test_each_fit_recovers_its_own_law(a, b):
    law = fits.fit_strong_selection(L, k, a * L * (np.log(k) - b))
    assert (law.a, law.b, law(12, 20)) == pytest.approx((a, -b, a * 12 * (np.log(20) - b)))
    line = fits.fit_line(k, a * k + b)
    assert (line.slope, line.intercept) == pytest.approx((a, b))
    assert fits.fit_proportional(k, a * k)(2) == pytest.approx(2 * a)
    assert fits.fit_power_law(k, a * k**b)(7) == pytest.approx(a * 7**b)


def test_power_laws_are_fitted_unweighted_in_log_log():
    y = k**0.5 * np.exp(np.random.default_rng(1).normal(0, 0.5, len(k)))
    assert fits.fit_power_law(k, y).exponent == pytest.approx(
        np.polyfit(np.log(k), np.log(y), 1)[0]
    )


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([1, 1], [1, 2], "cannot fix 2 coefficients"),
        ([1, 2], [1, np.nan], "NaN"),
        ([1, 2], [1, 0], "above 0"),
        ([1, 2, 3], [1, 2], "equally long"),
    ],
)
def test_hopeless_fits_are_refused(x, y, message):
    with pytest.raises(ps.InputError, match=message):
        fits.fit_power_law(x, y)
