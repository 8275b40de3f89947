"""The ledger: every quantitative claim of the paper, judged afresh in each build."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from pathscale.errors import PathscaleError
from pathscale.paper import settings
from pathscale.paper.ledger import appendices, mount_fuji, proteins
from pathscale.paper.ledger.claim import Claim, Verdict

#: The parts of the ledger, cheapest first. Only the last depends on random ensembles.
PARTS: Mapping[str, Callable[[], list[Claim]]] = {
    "appendices": appendices.claims,
    "mount-fuji": mount_fuji.claims,
    "proteins": proteins.claims,
}
HEADERS = ("Verdict and the paper's claim; below it, our values and their criteria",)
_MARKS = {Verdict.REPRODUCED: "●", Verdict.CONDITIONAL: "◐", Verdict.DIFFERS: "○"}


class VerdictChangedError(PathscaleError):
    """A claim no longer has the verdict that the book's text was written for."""


def verify(claims: Sequence[Claim]) -> None:
    """Raise an error that names every claim whose verdict is not the recorded one."""
    changed = [
        f"- {claim} It was recorded as “{claim.recorded}” and is now “{claim.verdict}”: "
        + "; ".join(map(str, [*claim.checks, *claim.conditional_checks]))
        for claim in claims
        if claim.verdict != claim.recorded
    ]
    if changed:
        raise VerdictChangedError(
            "the ledger's verdicts have changed. Mend the engine, or else the recorded verdict "
            "and the chapter that relies on it.\n" + "\n".join(changed)
        )


def binding() -> bool:
    """Whether this build has enough realizations for noise to leave the verdicts alone."""
    return settings.realizations() >= settings.DEFAULT_REALIZATIONS


def audit() -> dict[str, list[Claim]]:
    """Judge every claim, part by part, and stop at the first part in which a verdict changed."""
    parts = {}
    for name, claims in PARTS.items():
        parts[name] = claims()
        if name != "proteins" or binding():
            verify(parts[name])
    return parts


def tally(parts: Mapping[str, Sequence[Claim]]) -> Counter[Verdict]:
    """Count the claims by verdict."""
    return Counter(claim.verdict for claims in parts.values() for claim in claims)


def rows(claims: Sequence[Claim]) -> list[list[str]]:
    """Return the claims as Markdown cells under `HEADERS`. One column reads on a phone too."""
    cells = []
    for claim in claims:
        lines = [
            f"**{_MARKS[claim.verdict]} {claim.verdict.capitalize()}.** {claim}",
            *map(str, claim.checks),
        ]
        if claim.verdict != Verdict.REPRODUCED and claim.condition:
            lines += [f"*If {claim.condition}:*", *map(str, claim.conditional_checks)]
        cells.append(["<br>".join(lines)])
    return cells
