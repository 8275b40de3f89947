"""The ledger's verdicts follow from its checks, and a broken engine changes them."""

import math

import numpy as np
import pytest

import pathscale as ps
from pathscale.paper import fuji, ledger
from pathscale.paper.extrapolation import Estimate
from pathscale.paper.ledger import appendices, mount_fuji
from pathscale.paper.ledger.claim import Claim, Verdict, above, below, identity, near


def claim(checks, conditional_checks=(), **options):
    condition = "it is Tuesday" if conditional_checks else ""
    return Claim(
        "Something",
        "about 1",
        where="§1",
        chapter="paths",
        checks=checks,
        condition=condition,
        conditional_checks=conditional_checks,
        **options,
    )


PASSES, FAILS = near("x", 1.09, 1), near("x", 1.11, 1)


@pytest.mark.parametrize(
    ("checks", "conditional_checks", "verdict"),
    [
        ([PASSES, PASSES], [FAILS], Verdict.REPRODUCED),
        ([PASSES, FAILS], [PASSES], Verdict.CONDITIONAL),
        ([FAILS], [PASSES, FAILS], Verdict.DIFFERS),
        ([FAILS], [], Verdict.DIFFERS),
    ],
)
def test_the_checks_decide_the_verdict_whatever_was_recorded(checks, conditional_checks, verdict):
    for recorded in Verdict:
        judged = claim(checks, conditional_checks, recorded=recorded)
        assert judged.verdict == verdict
        if recorded != verdict:
            with pytest.raises(ledger.VerdictChangedError, match=f"is now “{verdict}”"):
                ledger.verify([judged])


def test_nan_and_near_misses_pass_nothing():
    checks = [near("x", math.nan, 1), below("x", math.nan, 1), above("x", math.nan, 1)]
    assert not any(check.passed for check in [*checks, identity("x", [(1, 1), (1, 1 + 1e-8)])])
    assert near("x", Estimate(1.04, 0.02), 1).margin == pytest.approx(3)


def test_a_claim_with_nothing_to_check_is_refused():
    with pytest.raises(ValueError, match="nothing to check"):
        claim([])


def test_the_appendices_keep_their_verdicts():
    claims = appendices.claims()
    assert [one.verdict for one in claims] == [one.recorded for one in claims]


def test_a_wrong_fixation_rule_changes_a_verdict(monkeypatch, request):
    fixation = ps.Kimura.fixation
    monkeypatch.setattr(ps.Kimura, "fixation", lambda rule, s: fixation(rule, np.asarray(s) / 10))
    fuji._scan.cache_clear()
    request.addfinalizer(fuji._scan.cache_clear)
    with pytest.raises(ledger.VerdictChangedError, match="Neither set of laws holds"):
        ledger.verify(mount_fuji.claims())
