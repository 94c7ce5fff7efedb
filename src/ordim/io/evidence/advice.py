"""What to suggest for words whose order we do not know."""

from collections.abc import Sequence

from ordim.io.evidence.order import anchored_order, supported_order
from ordim.io.options import listing, option
from ordim.io.table import Column
from ordim.io.values.cells import Value, label
from ordim.io.values.words import known_order, likely_order, may_be_no_answer
from ordim.model.responses import MAX_CATEGORIES


def suggested_order(
    columns: Sequence[Column], items: Sequence[Column] = ()
) -> tuple[list[Value], list[Value], bool]:
    """The answers in order, the words that may be none, and whether the data support the order."""
    words = likely_order({value for column in columns for value in column.counts})
    answers = [word for word in words if not may_be_no_answer(word)][:MAX_CATEGORIES]
    order = known_order(answers) or supported_order(columns, answers)
    order = order or anchored_order(columns, answers, items)
    return order or answers, [word for word in words if may_be_no_answer(word)], order is not None


def ordering_advice(columns: Sequence[Column], items: Sequence[Column] = ()) -> str:
    order, others, supported = suggested_order(columns, items)
    how = (
        "The order below, or its reverse, agrees with the data or the words. Check it"
        if supported
        else "The data do not show it, so the list below is NOT in order. Sort it from low to high"
    )
    return (
        f"The order of the answers in {listing([c.name for c in columns], 3)} is unknown. "
        f"{how}, move any that mean no answer to {option('missing')}, and add: "
        + option("categories", [label(word) for word in order])
        + (f" {option('missing', [label(word) for word in others])}" if others else "")
    )
