"""Our runs on the IPIP-NEO beside the paper's."""

import numpy as np
import pandas as pd

from ordim.report.studies.exhibits.figure import Plot, legend_above, panels, series_style
from ordim.report.studies.exhibits.labels import ABSENT, as_mathtext, number
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.kinds.questionnaire import TOP_ITEMS, described, shown_run
from ordim.report.studies.reproduction.matching import IPIP_DIMENSIONS, published
from ordim.report.studies.results import Study
from ordim.report.style import GREY

ENTRIES_ACROSS = 12
DOMAINS = "N is Neuroticism, E Extraversion, O Openness, A Agreeableness and C Conscientiousness."
CAVEAT = (
    "The paper says neither which 3,000 respondents it took nor how it matched its columns to the "
    "domains. Ours are one run's, rotated toward the key, so a difference has no Monte Carlo error."
)


def primary_loadings(study: Study, method: str) -> pd.DataFrame:
    """The published loadings, with ours and the item's mean answer where the run has them."""
    table = published("ipip_loadings").rename(columns={"loading": "paper"})
    table.index = pd.Index([f"I{item}" for item in table["item"]])
    table[["ours", "unrotated", "mean"]] = np.nan
    if shown := shown_run(study, method):
        items = np.char.upper(shown.run.items)
        table["mean"] = pd.Series(shown.run.item_means, items)
        unrotated = np.abs(shown.run.loadings @ shown.run.rotation.T)
        for k, trait in enumerate(shown.run.traits):
            own, nearest = table["domain"] == trait, np.abs(shown.run.rotation[:, k]).argmax()
            table.loc[own, "ours"] = pd.Series(shown.run.loadings[:, k], items)
            table.loc[own, "unrotated"] = pd.Series(unrotated[:, nearest], items)
    return table


def agreement(loadings: pd.DataFrame) -> pd.DataFrame:
    """For each domain that a trait stands for: how alike the two sets of loadings are."""
    rows = {}
    for domain, items in loadings.dropna().groupby("domain", sort=False):
        theirs = items["paper"].nlargest(TOP_ITEMS, keep="all").index  # rounding made ties
        rows[domain] = {
            "paper": items["paper"].mean(),
            "ours": items["ours"].mean(),
            "r": items["paper"].corr(items["ours"]),
            "r_unrotated": items["paper"].corr(items["unrotated"]),
            "shared": items["ours"].nlargest(TOP_ITEMS).index.isin(theirs).sum(),
            "paper_with_mean": items["paper"].corr(items["mean"]),
            "ours_with_mean": items["ours"].corr(items["mean"]),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def dimensions_table(study: Study) -> Table:
    runs = {"The paper": IPIP_DIMENSIONS}
    for method in study.methods:
        chosen = described(study, method)["n_dimensions"].astype(int).tolist()
        runs[study.method_name(method)] = {k: chosen.count(k) for k in chosen}
    dimensions = sorted({k for counts in runs.values() for k in counts})
    rows = [[name, *(str(counts.get(k, 0)) for k in dimensions)] for name, counts in runs.items()]
    columns = stub_columns("Runs of") + [Column(str(k), "Dimension") for k in dimensions]
    return Table("The IPIP-NEO: runs that selected each dimension.", columns, [Block("", rows)])


def agreement_table(loadings: dict[str, pd.DataFrame]) -> Table:
    blocks = [
        Block(
            method,
            [
                [str(domain), *(number(v, 0 if key == "shared" else 2) for key, v in row.items())]
                for domain, row in agreement(table).iterrows()
            ],
        )
        for method, table in loadings.items()
    ]
    sides = ("Paper", "Ours")
    columns = [
        *stub_columns("Domain"),
        *(Column(side, "Mean loading") for side in sides),
        *(Column(form, "r with paper") for form in ("Rotated", "Unrotated")),
        Column("Top five shared"),
        *(Column(side, "r with mean answer") for side in sides),
    ]
    why = (
        "Unrotated takes the sizes of the loadings in the sampler's nearest column. A high r with "
        "the items' mean answers suggests a trait that has absorbed those means."
    )
    caption = "The IPIP-NEO: published primary loadings and ours, by domain."
    return Table(caption, columns, blocks, notes=[DOMAINS, CAVEAT, why])


def every_loading(loadings: dict[str, pd.DataFrame]) -> Table:
    first = next(iter(loadings.values()))
    sides = [first["paper"], *(table["ours"] for table in loadings.values())]
    columns = [*stub_columns("Item"), *map(Column, ["Paper", *loadings])]
    across = max(ENTRIES_ACROSS // len(columns), 1)  # 1 to 4, so it divides a domain's 60 items
    blocks = [
        Block(
            str(domain),
            [
                [text for item in line for text in [item, *(number(s[item], 2) for s in sides)]]
                for line in np.reshape(items.index, (across, -1)).T
            ],
        )
        for domain, items in first.groupby("domain", sort=False)
    ]
    absent = any(side.isna().any() for side in sides)
    return Table(
        "The IPIP-NEO: every published primary loading beside ours.",
        columns * across,
        blocks,
        stub=0,
        notes=[CAVEAT, *[f"{ABSENT} marks a domain that no trait stands for."] * absent],
    )


def scatter(loadings: dict[str, pd.DataFrame]) -> Plot:
    figure, axes = panels(
        1, len(loadings), 3.6, 0.4 + 3.3 * len(loadings), sharex=True, sharey=True
    )
    handles = {}
    for panel, (method, table) in zip(axes[0], loadings.items(), strict=True):
        panel.axline((0, 0), slope=1, color=GREY, lw=0.8)
        for index, (domain, items) in enumerate(table.groupby("domain", sort=False)):
            (handles[str(domain)],) = panel.plot(
                items["paper"], items["ours"], ls="", mfc="none", mew=0.8, **series_style(index)
            )
        panel.set(title=as_mathtext(method), xlabel="Published loading")
    axes[0, 0].set_ylabel("Our loading")
    legend_above(figure, handles)
    return Plot(
        "The IPIP-NEO: our primary loadings against the published ones. " + DOMAINS, figure, "ipip"
    )
