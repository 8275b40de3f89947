from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pathscale as ps
from pathscale.scaling import closed_forms

sizes = st.sampled_from([(1, 2), (1, 9), (2, 2), (2, 7), (3, 4), (6, 2), (4, 3)])


def listed(size, s, dynamics):
    return ps.first_passage(ps.MountFuji(*size, s), dynamics, method="linear")


def test_harmonic_numbers():
    assert [closed_forms.harmonic(n) for n in (0, 1, 4)] == [0, 1, Fraction(25, 12)]
    assert closed_forms.harmonic(3, power=2) == Fraction(49, 36)


@given(sizes)
def test_neutral_laws(size):
    paths = listed(size, 0, ps.Kimura(10))
    assert paths.mean_length == pytest.approx(float(closed_forms.neutral_mean_length(*size)))
    assert paths.entropy == pytest.approx(closed_forms.neutral_entropy(*size))


@given(sizes)
def test_uphill_laws(size):
    paths = listed(size, 1, ps.RandomAdaptation())
    assert paths.mean_length == pytest.approx(float(closed_forms.strong_mean_length(*size)))
    assert paths.length_variance == pytest.approx(float(closed_forms.strong_length_variance(*size)))
    assert listed(size, 1e-10, ps.SSWM()).mean_length == pytest.approx(
        float(closed_forms.proportional_mean_length(*size))
    )


@pytest.mark.parametrize("k", [2, 3, 12])
def test_single_site_law(k):
    rho = listed((1, k), 1, ps.RandomAdaptation()).length_distribution()
    law = closed_forms.single_site_law(k)
    assert sum(law) == 1
    assert rho == pytest.approx([float(chance) for chance in law])


def test_impossible_sizes():
    with pytest.raises(ps.InputError, match="alleles k"):
        closed_forms.strong_mean_length(3, 1)
    with pytest.raises(ps.InputError, match="at least 0"):
        closed_forms.harmonic(-1)
