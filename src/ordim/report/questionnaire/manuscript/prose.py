"""The manuscript: its cautions, text, references and tables."""

from ordim.report.questionnaire.manuscript.document import Document, paragraph
from ordim.report.questionnaire.manuscript.method import method
from ordim.report.questionnaire.manuscript.references import cited
from ordim.report.questionnaire.manuscript.results import results
from ordim.report.questionnaire.manuscript.tables import tables
from ordim.report.questionnaire.review import Review

EARLIER = (
    "An earlier release of ordim made this fit, and this one only reported it. Name both versions, "
    "or fit again."
)


def manuscript(review: Review) -> Document:
    made, diagnostics = tables(review), review.fit.diagnostics
    numbers = {name: place for place, name in enumerate(made, 1)}
    parts = {"Method": method(review), "Results": results(review, numbers)}
    sections = {heading: [*map(paragraph, filter(None, own))] for heading, own in parts.items()}
    earlier = "rhat_max" in diagnostics and "rhat_limit" not in diagnostics
    cautions = [*review.warnings, *[EARLIER] * (earlier and review.fit.converged is not None)]
    return Document(cautions, sections, cited(sections["Method"]), list(made.values()))
