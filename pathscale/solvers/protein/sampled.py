"""One protein landscape of any size: exact start and maxima, path statistics from sampled walks."""

from collections import Counter

import numpy as np

from pathscale._arrays import Floats, Integers
from pathscale._compile import compiled
from pathscale.errors import TooLargeError
from pathscale.landscapes.protein import Protein
from pathscale.landscapes.space import genotype_label
from pathscale.results import Details, Path, PathStatistics
from pathscale.solvers.protein import maxima, pareto
from pathscale.solvers.protein.rates import Penalties
from pathscale.solvers.protein.walks import Neighbours, list_steps, walk

#: The most walks in one call, and the most neighbours that they may be expected to examine.
MAX_WALKS, MAX_NEIGHBOURS = 1_000_000, 2e11


@compiled
def _walk(
    landscape: tuple[Floats, Floats, Penalties],
    genotype: Integers,
    rng: np.random.Generator,
    steps: Neighbours,
) -> tuple[int, float, float]:
    return walk(landscape[0], landscape[1], landscape[2], genotype, rng, steps)


class _Walker(Details):
    """Runs the walks, and offers their frequencies as the details of the result."""

    def __init__(self, protein: Protein) -> None:
        super().__init__("sampled walks do not list the genotypes; use a smaller L or k")
        fold, old, new = protein._factors()
        self.k = protein.k
        self.landscape = (fold, new, Penalties(protein.model.f_ub, protein.model.f_uf))
        self.steps = Neighbours.empty(protein.L, protein.k)
        self.start = np.empty(protein.L, np.int64)
        fronts = pareto.Fronts.empty(protein.L, protein.k, pareto.MAX_POINTS)
        if not pareto.fittest(fold, old, self.landscape[2], fronts, self.start):
            raise TooLargeError(pareto.TOO_LARGE)
        self.ends: Counter[tuple[int, ...]] = Counter()
        self.lengths: Integers = np.zeros(0, int)

    def run(self, n: int, seed: int) -> Floats:
        """Return a row for each walk: its length, entropy, time and distance from the start."""
        rng = np.random.default_rng(seed)
        rows = np.empty((n, 4))
        for row in rows:
            genotype = self.start.copy()
            row[:3] = _walk(self.landscape, genotype, rng, self.steps)
            row[3] = np.count_nonzero(genotype != self.start)
            self.ends[tuple(genotype.tolist())] += 1
        self.lengths = rows[:, 0].astype(int)
        return rows

    def length_distribution(self, tail: float, max_length: int | None) -> Floats:
        rho = np.bincount(self.lengths) / len(self.lengths)
        return rho if max_length is None else rho[: max_length + 1]

    def commitment(self) -> dict[str, float]:
        return {genotype_label(end, self.k): n / len(self.lengths) for end, n in self.ends.items()}

    def sample_paths(self, n: int, seed: int | None) -> list[Path]:
        _check_work(n, len(self.start), self.k)
        rng = np.random.default_rng(seed)
        paths = []
        for _ in range(n):
            genotype, probability = self.start.copy(), 1.0
            states = [genotype_label(genotype, self.k)]
            while count := list_steps(*self.landscape, genotype, self.steps):
                chances = self.steps.rates[:count] / self.steps.rates[:count].sum()
                pick = rng.choice(count, p=chances)
                site, allele = divmod(self.steps.targets[pick], self.k)
                genotype[site] = allele
                probability *= float(chances[pick])
                states.append(genotype_label(genotype, self.k))
            paths.append(Path(tuple(states), probability))
        return paths


def _check_work(walks: int, L: int, k: int) -> None:
    most = min(MAX_WALKS, int(MAX_NEIGHBOURS / (L * L * k * np.log(2 * k))))
    if walks > most:
        raise TooLargeError(f"at L = {L}, k = {k}, ask for at most {most:,} walks, not {walks:,}")


def solve(protein: Protein, walks: int, seed: int) -> PathStatistics:
    """Estimate the statistics of SSWM, each with its standard error."""
    _check_work(walks, protein.L, protein.k)
    walker = _Walker(protein)
    length, entropy, time, distance = walker.run(walks, seed).T
    samples = {
        "mean_length": length,
        "length_variance": (length - length.mean()) ** 2 * walks / (walks - 1),
        "entropy": entropy,
        "mean_time": time,
        "min_length": distance,
    }
    # Times span hundreds of orders of magnitude, so scale each before squaring it.
    scales = {name: values.max() or 1.0 for name, values in samples.items()}
    n_maxima = maxima.count_maxima(*walker.landscape, maxima.Search.empty(protein.L, protein.k))
    return PathStatistics(
        method="sampled",
        mean_length=float(length.mean()),
        length_variance=float(samples["length_variance"].mean()),
        entropy=float(entropy.mean()),
        mean_time=float(time.mean()),
        min_length=float(distance.mean()),
        n_maxima=int(n_maxima) if n_maxima < 2**53 else None,
        standard_errors={
            name: float(scales[name] * (values / scales[name]).std(ddof=1) / np.sqrt(walks))
            for name, values in samples.items()
        },
        _details=walker,
    )
