"""Any continuous-time Markov chain with start weights and final states."""

import numbers
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from pathscale._arrays import Booleans, Floats, Integers
from pathscale.errors import InputError, TooLargeError

#: The most states that a chain may have.
MAX_STATES = 5_000_000

State = int | str


def without_rows(matrix: sparse.csr_array, rows: Booleans) -> sparse.csr_array:
    """Return a copy with the marked rows emptied."""
    kept = matrix.copy()
    kept.data[np.repeat(rows, np.diff(matrix.indptr))] = 0
    kept.eliminate_zeros()
    return kept


def reachable(steps: sparse.csr_array, sources: Integers, stop: Booleans | None = None) -> Booleans:
    """Mark the states that steps lead to from `sources` without going on from a `stop`."""
    if stop is not None:
        steps = without_rows(steps, stop)
    return np.isfinite(csgraph.dijkstra(steps, indices=sources, unweighted=True, min_only=True))


def _square_matrix(rates: Any) -> sparse.csr_array:
    if not sparse.issparse(rates):
        if isinstance(rates, list | tuple):
            for index, row in enumerate(rates):
                if hasattr(row, "__len__") and len(row) != len(rates):
                    raise InputError(
                        f"the rate matrix has {len(rates)} rows, but row {index} has "
                        f"{len(row)} entries; it must be square"
                    )
        try:
            rates = np.asarray(rates)
            if rates.dtype.kind != "c":
                rates = rates.astype(float, copy=False)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"the rate matrix must hold numbers: {error}") from None
    if rates.dtype.kind == "c":
        raise InputError("the rate matrix must hold real numbers, not complex ones")
    if len(rates.shape) != 2 or rates.shape[0] != rates.shape[1] or rates.shape[0] == 0:
        raise InputError(f"the rate matrix must be square and not empty, not {rates.shape}")
    if rates.shape[0] > MAX_STATES:
        raise TooLargeError(f"a chain may have {MAX_STATES:,} states, not {rates.shape[0]:,}")
    matrix = sparse.csr_array(rates, dtype=float, copy=True)
    matrix.sum_duplicates()
    return matrix


def _names(labels: Any, n: int) -> list[str]:
    if labels is None:
        labels = range(n)
    if not isinstance(labels, Iterable):
        raise InputError(f"labels must be a sequence of names, not {labels!r}")
    names = []
    for number, label in enumerate(labels):
        if not isinstance(label, str) and isinstance(label, numbers.Integral) and label != number:
            raise InputError(
                f"state number {number} has the label {label}, which would be mistaken for a "
                "state's number; give the labels as text"
            )
        names.append(str(label))
    if len(names) != n:
        raise InputError(f"there are {len(names)} labels for {n} states")
    return names


def _unwrapped(value: Any) -> Any:
    """Turn an array with no dimensions, which only claims to be iterable, into its element."""
    return value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value


class Chain:
    """A continuous-time Markov chain, followed from its start until it first reaches a final state.

    Parameters
    ----------
    rates : sparse matrix or array
        ``rates[i, j]`` is the rate from state i to state j. The diagonal is zero, or minus the
        rest of its row as in a generator matrix.
    start : state, mapping or array
        One state, a mapping from states to weights, or a weight for every state. Weights are
        normalised, and the choice among them counts towards the path entropy.
    final : state or iterable of states
        Where paths end. Each must be reachable, and every accessible state must lead to one.
    labels : sequence of str, optional
        Names of the states; by default ``"0"``, ``"1"``, and so on. A state is given by its
        label or its number.

    Examples
    --------
    >>> chain = Chain([[0, 2, 1], [1, 0, 1], [0, 0, 0]], "a", "c", labels=["a", "b", "c"])
    """

    _labels: Sequence[str]

    def __init__(
        self,
        rates: Any,
        start: State | Mapping[Any, float] | ArrayLike,
        final: State | Iterable[State],
        *,
        labels: Sequence[str] | None = None,
    ) -> None:
        matrix = _square_matrix(rates)
        n = matrix.shape[0]
        self._labels = _names(labels, n)
        start, final = _unwrapped(start), _unwrapped(final)
        if len(self._numbers) != n:
            label, _ = Counter(self._labels).most_common(1)[0]
            raise InputError(f"the label {label!r} is used for more than one state")
        states = final if isinstance(final, Iterable) and not isinstance(final, str) else [final]
        ends = np.array([self._number(state, "final") for state in states], dtype=int)
        self._connect(self._checked_rates(matrix), self._start_weights(start), ends)

    @classmethod
    def _trusted(
        cls, rates: sparse.csr_array, start: int, final: Integers, labels: Sequence[str]
    ) -> "Chain":
        """Build from a landscape's own matrix, checking only that the paths can end."""
        chain = cls.__new__(cls)
        chain._labels = labels
        chain._connect(
            rates,
            (np.arange(len(labels)) == start).astype(float),
            final,
            remedy="make it final, or weaken selection so that a loss of fitness can fix",
        )
        return chain

    def __repr__(self) -> str:
        return f"<Chain of {len(self._labels):,} states, {self._final.sum():,} of them final>"

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self._labels)}

    def _number(self, state: object, role: str) -> int:
        if isinstance(state, str) and state in self._numbers:
            return self._numbers[state]
        if (
            isinstance(state, numbers.Integral)
            and not isinstance(state, bool)
            and 0 <= int(state) < len(self._labels)
        ):
            return int(state)
        raise InputError(
            f"the {role} state {state!r} is not in the chain; give a label or a number from 0 "
            f"to {len(self._labels) - 1}"
        )

    def _checked_rates(self, matrix: sparse.csr_array) -> sparse.csr_array:
        entries = matrix.tocoo()
        moves = entries.row != entries.col
        wrong = ~np.isfinite(entries.data) | (moves & (entries.data < 0))
        if wrong.any():
            at = wrong.argmax()
            raise InputError(
                f"the rate from state {self._labels[entries.row[at]]!r} to state "
                f"{self._labels[entries.col[at]]!r} is {entries.data[at]}; rates must be finite "
                "and not negative"
            )
        diagonal = matrix.diagonal()
        matrix = sparse.csr_array(matrix - sparse.diags_array(diagonal))
        matrix.eliminate_zeros()
        wrong = (diagonal != 0) & ~np.isclose(-diagonal, matrix @ np.ones(len(diagonal)), atol=0)
        if wrong.any():
            at = wrong.argmax()
            raise InputError(
                f"the rate from state {self._labels[at]!r} to itself is {diagonal[at]}; it must be "
                "0, or minus the sum of the state's other rates"
            )
        return matrix

    def _start_weights(self, start: Any) -> Floats:
        n = len(self._labels)
        if isinstance(start, str) or not isinstance(start, Iterable):
            start = {start: 1.0}
        if hasattr(start, "keys"):  # a mapping, or a pandas Series
            start = dict(start)
            states = [self._number(state, "start") for state in start]
            start = list(start.values())
        else:
            states = list(range(n))
        try:
            # Labels such as "01" would otherwise be read as weights.
            if text := [weight for weight in start if isinstance(weight, str)]:
                raise ValueError(f"{str(text[0])!r} is text")
            given = np.asarray(start, dtype=float)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(
                f"start weights must be numbers ({error}); to start from several states, give a "
                "mapping from states to weights"
            ) from None
        if given.shape != (len(states),):
            raise InputError(f"there are {given.size} start weights for {len(states)} states")
        wrong = ~(np.isfinite(given) & (given >= 0))
        if wrong.any():
            raise InputError(
                f"the start weight of state {self._labels[states[wrong.argmax()]]!r} is "
                f"{given[wrong][0]}; weights must be finite and not negative"
            )
        if not given.any():
            raise InputError("no state has a start weight above 0")
        weights = np.bincount(states, given / given.max(), n)
        return weights / weights.sum()

    def _connect(
        self,
        rates: sparse.csr_array,
        start: Floats,
        final: Integers,
        remedy: str = "make it final or give it an exit",
    ) -> None:
        """Make the final states absorbing, and check that every path can end."""
        if len(final) == 0:
            raise InputError("a chain needs at least one final state")
        self._start = start
        self._final = np.zeros(len(start), dtype=bool)
        self._final[final] = True
        self._accessible = reachable(rates, np.flatnonzero(start), stop=self._final)
        self._n_steps = int(np.diff(rates.indptr)[self._accessible].sum())
        if (missed := self._final & ~self._accessible).any():
            raise InputError(
                f"the final state {self._labels[int(missed.argmax())]!r} cannot be reached from "
                "the start; choose another final state or start"
            )
        jumps = without_rows(rates, self._final | ~self._accessible)
        if (trapped := self._accessible & ~reachable(jumps.T.tocsr(), final)).any():
            _, component = csgraph.connected_components(jumps, connection="strong")
            source, target = jumps.nonzero()
            has_exit = component[source[component[source] != component[target]]]
            trap = int((trapped & ~np.isin(component, has_exit)).argmax())
            raise InputError(
                f"the state {self._labels[trap]!r} is a trap: paths reach it but no final state "
                f"can be reached from it; {remedy}"
            )
        self._exit_rates = jumps @ np.ones(len(start))
        if (huge := np.isinf(self._exit_rates)).any():
            raise TooLargeError(
                f"the rates out of state {self._labels[int(huge.argmax())]!r} overflow when added; "
                "use a shorter unit of time"
            )
        jumps.data /= np.repeat(self._exit_rates, np.diff(jumps.indptr))
        jumps.eliminate_zeros()
        self._jumps = jumps
