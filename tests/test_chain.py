"""What a Chain accepts, and how it words what it refuses."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pathscale as ps
from pathscale.landscapes import chain, graph

RATES = [[0, 2, 1], [1, 0, 1], [0, 0, 0]]
LABELS = ["a", "b", "c"]


def mean_length(rates=RATES, start="a", final="c", labels=LABELS):
    return ps.first_passage(ps.Chain(rates, start, final, labels=labels)).mean_length


def with_rate(i, j, value):
    rates = np.array(RATES, dtype=float)
    rates[i, j] = value
    return rates


@pytest.mark.parametrize(
    "form", [list, np.array, sparse.csr_array, sparse.coo_matrix, sparse.lil_array, pd.DataFrame]
)
def test_any_kind_of_matrix(form):
    assert mean_length(form(RATES)) == pytest.approx(5 / 2)


def test_a_generator_matrix_is_the_same_chain():
    assert mean_length([[-3, 2, 1], [1, -2, 1], [0, 0, 0]]) == pytest.approx(5 / 2)


def test_rates_out_of_a_final_state_are_not_followed():
    assert mean_length(with_rate(2, 0, 7)) == pytest.approx(5 / 2)


def test_a_stored_zero_is_not_a_step():
    rates = sparse.csr_array(([0.0, 1.0], ([0, 0], [1, 2])), shape=(3, 3))
    assert ps.first_passage(ps.Chain(rates, 0, 2)).n_accessible == 2


def test_the_callers_matrix_is_neither_changed_nor_shared():
    rates = sparse.csr_array(np.array(RATES, dtype=float))
    made = ps.Chain(rates, 0, 2)
    assert rates.toarray().tolist() == RATES
    rates.data[:] = 9
    assert ps.first_passage(made).mean_length == pytest.approx(5 / 2)


@pytest.mark.parametrize("state", ["b", 1, np.int64(1), np.str_("b"), np.array(1)], ids=repr)
def test_a_state_by_label_or_number(state):
    assert mean_length(start=state) == pytest.approx(9 / 4)
    assert mean_length([[0, 1, 0], [0, 0, 1], [0, 0, 0]], final=state) == 1


@pytest.mark.parametrize(
    "start",
    [
        {"a": 1, "b": 3},
        {0: 0.25, "b": 0.75},
        [1, 3, 0],
        np.array([0.5e308, 1.5e308, 0]),
        pd.Series({"c": 0, "b": 3, "a": 1}),
    ],
)
def test_start_weights(start):
    assert mean_length(start=start) == pytest.approx(5 / 2 / 4 + 9 / 4 * 3 / 4)


def test_a_dead_end_that_no_path_reaches_is_no_trap():
    assert mean_length([[0, 0, 1], [0, 0, 0], [0, 0, 0]]) == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rates": with_rate(1, 2, math.nan)}, "from state 'b' to state 'c' is nan"),
        ({"rates": with_rate(0, 1, math.inf)}, "from state 'a' to state 'b' is inf"),
        ({"rates": with_rate(1, 0, -0.5)}, "from state 'b' to state 'a' is -0.5"),
        ({"rates": with_rate(1, 1, 0.3)}, "state 'b' to itself is 0.3"),
        ({"rates": with_rate(1, 1, -5)}, "state 'b' to itself is -5"),
        ({"rates": [[0, 1e308, 1e308], [0, 0, 1], [0, 0, 0]]}, "out of state 'a' overflow"),
        ({"rates": [[0, 1, 1], [1, 0], [0, 0, 0]]}, "row 1 has 2 entries"),
        ({"rates": np.ones((3, 2))}, r"square.*\(3, 2\)"),
        ({"rates": []}, "not empty"),
        ({"rates": [[0, "fast"], [0, 0]]}, "must hold numbers.*fast"),
        ({"rates": [[0, 10**400], [0, 0]]}, "must hold numbers"),
        ({"rates": with_rate(0, 1, 1) * 1j}, "complex"),
        ({"rates": [[0, 1, 0], [1, 0, 0], [1, 0, 0]]}, "final state 'c' cannot be reached"),
        ({"rates": [[0, 1, 0], [0, 0, 1], [0, 0, 0]], "final": ["b", "c"]}, "'c' cannot be reach"),
        ({"rates": [[0, 1, 1], [0, 0, 0], [0, 0, 0]]}, "'b' is a trap"),
        ({"start": "z"}, "start state 'z' is not in the chain"),
        ({"start": -1}, "start state -1 is not"),
        ({"start": True}, "start state True is not"),
        ({"start": [1, 2]}, "2 start weights for 3 states"),
        ({"start": {"a": 1, "b": -2}}, "weight of state 'b' is -2"),
        ({"start": [1, 0, math.nan]}, "weight of state 'c' is nan"),
        ({"start": [0, 0, 0]}, "no state has a start weight"),
        ({"start": {}}, "no state has a start weight"),
        ({"final": 3}, "final state 3 is not"),
        ({"final": 1.5}, "final state 1.5 is not"),
        ({"final": []}, "at least one final state"),
        ({"labels": ["a", "c"]}, "2 labels for 3 states"),
        ({"labels": ["a", "c", "c"]}, "label 'c' is used for more than one"),
        ({"labels": 3}, "sequence of names, not 3"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ps.InputError, match=message):
        mean_length(**changes)


def test_labels_that_look_like_numbers_are_never_read_as_numbers():
    labels = ["00", "01", "11"]
    assert mean_length(start="01", final="11", labels=labels) == pytest.approx(9 / 4)
    with pytest.raises(ps.InputError, match=r"'00' is text.*mapping"):
        mean_length(start=labels, final="11", labels=labels)
    with pytest.raises(ps.InputError, match="give the labels as text"):
        mean_length(start=1, final=2, labels=[1, 2, 3])


def test_the_trap_named_is_the_closed_cycle_and_not_the_way_into_it():
    rates = sparse.coo_array(([1] * 5, ([0, 0, 1, 2, 3], [4, 1, 2, 3, 2])), shape=(5, 5))
    with pytest.raises(ps.InputError, match="state '2' is a trap"):
        ps.Chain(rates, 0, 4)


def test_too_many_states_are_refused_before_memory_is_taken():
    with pytest.raises(ps.TooLargeError, match=f"{chain.MAX_STATES:,} states, not 10,000,000,000"):
        ps.Chain(sparse.coo_array((10**10, 10**10)), 0, 1)


@pytest.mark.parametrize(("L", "k"), [(12, 20), (10**9, 2), (1, 10**30)])
def test_too_many_genotypes_are_refused_before_memory_is_taken(L, k):
    with pytest.raises(ps.TooLargeError, match=f"L = {L}, k = {k}"):
        ps.first_passage(ps.MountFuji(L, k, 0.1), ps.Kimura(10), method="linear")


def test_too_many_substitutions_are_refused():
    with pytest.raises(ps.TooLargeError, match=f"{graph.MAX_SUBSTITUTIONS:,} substitutions"):
        ps.first_passage(ps.MountFuji(1, 10_000, 0.1), ps.Kimura(10), method="linear")


@pytest.mark.parametrize(
    ("size", "message"),
    [
        ((0, 5, 1), "sites L.*not 0"),
        ((2.5, 5, 1), "sites L.*not 2.5"),
        ((3, 1, 1), "alleles k.*not 1"),
        ((3, 5, -0.1), "coefficient s.*not -0.1"),
        ((3, 5, math.nan), "coefficient s.*not nan"),
    ],
)
def test_impossible_sizes_are_named(size, message):
    with pytest.raises(ps.InputError, match=message):
        ps.MountFuji(*size)


@pytest.mark.parametrize(
    ("arguments", "method", "message"),
    [
        ((RATES,), "auto", "not list"),
        ((ps.Chain(RATES, 0, 2), ps.SSWM()), "auto", "leave out the dynamics"),
        ((ps.Chain(RATES, 0, 2),), "uphill", "'uphill' does not apply.*linear, transfer"),
        ((ps.MountFuji(2, 2, 1),), "auto", "needs dynamics"),
        ((ps.MountFuji(2, 2, 1), ps.SSWM), "auto", "needs dynamics"),
        ((ps.MountFuji(2, 2, 1), ps.Kimura(9)), "uphill", r"not Kimura\(N=9\)"),
    ],
)
def test_a_wrong_call_is_explained(arguments, method, message):
    with pytest.raises(ps.InputError, match=message):
        ps.first_passage(*arguments, method=method)
