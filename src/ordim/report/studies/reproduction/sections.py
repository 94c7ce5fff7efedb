"""The parts of the report that compare a run with the paper."""

from collections import Counter
from collections.abc import Iterator

from ordim.report.studies.exhibits.labels import listed
from ordim.report.studies.exhibits.page import Part, Section
from ordim.report.studies.exhibits.table import Block, Table, stub_columns
from ordim.report.studies.reproduction import ipip, numbers, verdicts
from ordim.report.studies.reproduction.claims import CLAIMS
from ordim.report.studies.reproduction.matching import Matched

PAPER = (
    "Zhou, Tang, Lv and Gao, “An efficient adaptive dimension selection algorithm for "
    "multidimensional probit graded response models”"
)
ADDED = (
    "Every table and figure holds this run's numbers, unless it says “published” or “paper”. The "
    "paper compares COSS with Gibbs, MH-RM, AIC, BIC, DIC, WAIC, CV and CV-1SE. The other methods, "
    "and the stress and sensitivity studies, are added here."
)
INFERRED = {
    "Categories": "Five, with thresholds uniform on four equal intervals from −3 to 3.",
    "True loadings": "Each trait has one block of neighbouring items, as equal as q allows.",
    "Threshold prior": "In the simulations, COSS and Gibbs confine each threshold to the interval "
    "that it was drawn from (threshold_bounds: truth). That is knowledge of the truth, which real "
    "data do not offer.",
    "Triangular loadings": "Item j loads on the first j columns, with either sign.",
    "First stick": "Its parameter κ is not given. It is 1 (first_stick).",
    "Δ_B and B bias": "They compare the q × q matrices BB'. The printed B'B changes with rotation, "
    "and is undefined where the dimensions differ.",
    "Posterior means": "Over the draws at the modal dimension, each aligned by Procrustes. "
    "Spike columns are left out.",
    "Candidates": "The criteria choose among 1 to 7 dimensions.",
    "Cross-validation": "Held-out respondents' scores are estimated from the answers that are then "
    "scored. The standard error of CV-1SE is the SD across the candidates.",
    "MH-RM": "A logistic fit, divided by 1.702. MH-RM (probit) fits the model of the data.",
}


def findings(matched: Matched) -> Iterator[Section]:
    """The opening sections: how well the numbers and the claims came out."""
    compared = numbers.compare(matched)
    opening = [f"This run repeats the studies of {PAPER}. The paper's method is called COSS here."]
    opening.append(ADDED)
    if departures := matched.departures():
        opening.append(
            "It does not have the paper's size and settings, so its verdicts say little about the "
            f"paper. They differ {'; '.join(departures)}."
        )
    if compared.empty:
        yield Section("Agreement", [*opening, "It has no cell of the paper's Tables 1 and 2."])
    else:
        missed: Part = numbers.disagreements(compared) or "No entry misses its yardstick."
        measures: list[Part] = [
            numbers.yardsticks(matched, compared),
            numbers.scatter(compared),
            missed,
        ]
        yield Section("Agreement", [*opening, *measures])
    yield _claims(matched)
    if study := matched.ipip:
        section = Section("The IPIP-NEO", [ipip.dimensions_table(study)])
        loadings = {study.method_name(m): ipip.primary_loadings(study, m) for m in study.methods}
        if loadings := {m: table for m, table in loadings.items() if table["ours"].notna().any()}:
            section.parts.append(ipip.agreement_table(loadings))
            section.details.extend([ipip.scatter(loadings), ipip.every_loading(loadings)])
        yield section
    inferred = Table(
        "Settings that the paper leaves open, and what config/config.yaml takes for them.",
        stub_columns("Setting", "Taken as"),
        [Block("", [list(row) for row in INFERRED.items()])],
        prose=True,
    )
    source = (
        "The paper's code is not public. These were inferred from a co-author's code for a related "
        "paper, and from how well they reproduce the tables, so agreement is not independent "
        "evidence for them."
    )
    yield Section("Inferred settings", [source, inferred])
    if not compared.empty:
        probit = numbers.compare(matched, mhrm="mhrm_probit").query("method == 'mhrm_probit'")
        beside = [*numbers.side_by_side(compared), *numbers.side_by_side(probit)]
        yield Section("Every published number", [], [*beside])


def _claims(matched: Matched) -> Section:
    blocks, tally = [], Counter[str]()
    for source, claims in CLAIMS.items():
        rows = []
        for claim in claims:
            verdict, evidence = verdicts.judge(claim, matched)
            tally[verdict] += 1
            rows.append([claim.statement, verdict, claim.rule, evidence])
        blocks.append(Block(source, rows))
    counts = listed(
        f"{tally[verdict]} {'that ' * (verdict == verdicts.UNTESTABLE)}{verdict}"
        for verdict in verdicts.VERDICTS
        if tally[verdict]
    )
    columns = stub_columns("Claim", "Verdict", "Check", "Evidence")
    table = Table(f"{tally.total()} claims: {counts}.", columns, blocks, prose=True)
    return Section("The paper's claims", [verdicts.RULE, table])
