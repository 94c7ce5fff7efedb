"""What `Fit.summary`, `Fit.plot` and a notebook's display of a fit give."""

from typing import TYPE_CHECKING, Any

from ordim.posterior.fit import Fit
from ordim.posterior.traits import Traits
from ordim.report.questionnaire.page import environment
from ordim.report.questionnaire.review import FIGURES, Review
from ordim.report.questionnaire.summary import as_lines, summarize

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Text(str):
    """A string that a prompt shows as `print` would."""

    def __repr__(self) -> str:
        return str(self)


def summary_text(fit: Fit, rotation: str, key: Any) -> str:
    summary = summarize(Review.of(fit, rotation, key))
    warnings = [f"Warning: {warning}" for warning in summary["warnings"]]
    return Text("\n".join([*as_lines(summary), *warnings]))


def summary_html(fit: Fit) -> str:
    """With no styles of its own, so that it follows the notebook's theme."""
    review = Review.of(fit)
    template = environment().get_template("notebook.html")
    return template.render(review=review, fit=fit, summary=summarize(review))


def plot(fit: Fit, kind: str, item: str | None, traits: Traits | None, ax: "Axes | None") -> "Axes":
    from ordim.report.questionnaire.figures.axes import draw

    review = Review(fit, traits or fit.traits)
    if kind == "curves" and (curves := review.curves()):
        if item not in curves:
            raise ValueError(f"Curves need one of the items, as in item={next(iter(curves))!r}.")
        chart = curves[item]()
        chart.y_label, chart.width, chart.height = f"Chance of each answer to {item}", 400, 280
        return draw(chart, ax)
    if kind not in review.figures:
        problem = "This fit has no" if kind in (*FIGURES, "curves") else "Unknown kind"
        kinds = [*review.figures, *["curves"] * bool(fit.n_dimensions)]
        raise ValueError(f"{problem} {kind!r}. Choose from {', '.join(kinds)}.")
    return draw(review.figures[kind](), ax)
