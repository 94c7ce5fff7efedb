"""A claim is a set of checks, and its verdict follows from the share of them that hold."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ordim.report.studies.reproduction.matching import Matched

REPRODUCED, PARTLY, NOT_REPRODUCED, NOT_TESTED, UNTESTABLE = VERDICTS = (
    "reproduced",
    "partly reproduced",
    "not reproduced",
    "not tested",
    "cannot be tested",
)
RULE = (
    "Each claim is turned into checks, mostly one for each cell. It is reproduced if at least 90% "
    "of them hold, partly reproduced if at least half do, and otherwise not reproduced. It is not "
    "tested if this run has none of its cells, and cannot be tested if the verdict would follow "
    "from settings that we had to guess. The paper's words are seldom exact, so the limits in the "
    "checks are our reading of them, made with the results in view. Cells are written (n, q, K₀)."
)


class Check(NamedTuple):
    holds: bool
    evidence: str


class Claim(NamedTuple):
    statement: str
    rule: str
    checks: Callable[[Matched], Iterable[Check]] | None  # None where no run could test it
    aside: Callable[[Matched], str] = lambda _: ""  # evidence that does not enter the verdict


def judge(claim: Claim, matched: Matched) -> tuple[str, str]:
    """The verdict and the evidence."""
    if claim.checks is None:
        return UNTESTABLE, claim.aside(matched)
    checks = list(claim.checks(matched))
    return verdict(checks), f"{evidence(checks)} {claim.aside(matched)}".strip()


def verdict(checks: list[Check]) -> str:
    if not checks:
        return NOT_TESTED
    share = sum(check.holds for check in checks) / len(checks)
    return REPRODUCED if share >= 0.9 else PARTLY if share >= 0.5 else NOT_REPRODUCED


def evidence(checks: list[Check]) -> str:
    """The count, and then the checks that fail, or examples if none does."""
    if not checks:
        return "This run lacks the cells."
    failed = [check for check in checks if not check.holds]
    quoted = [check.evidence for check in failed or checks]
    room = 4 if failed else 2
    if len(quoted) > room + 1:
        quoted[room:] = [f"and {len(quoted) - room} more"]
    count = f"Holds in {len(checks) - len(failed)} of {len(checks)}"
    return f"{count}{'. Fails' if failed else ''}: {'; '.join(quoted)}."
