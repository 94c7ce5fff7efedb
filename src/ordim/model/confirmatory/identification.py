"""Whether the answers' correlations can determine a model's parameters.

They can, locally and at almost all values, if the information has full rank at random ones.
"""

import numpy as np

from ordim.model.confirmatory.model import CORRELATION, LOADING, PAIR, PATH, Model, normal_equations
from ordim.model.confirmatory.syntax import Statement, quoted

_NULL = 1e-11  # an eigenvalue of the information


def undetermined(model: Model) -> np.ndarray:
    """Which terms can change and leave the implied correlations as they are."""
    q, theta = len(model.items), np.random.default_rng(0).uniform(0.2, 0.9, model.n_parameters)
    information, _ = normal_equations(model.tangents(theta), np.eye(q), np.zeros((q, q)))
    scale = np.sqrt(np.maximum(np.diag(information), 1e-3))
    sizes, directions = np.linalg.eigh(information / np.outer(scale, scale))
    loose = np.sum(directions[:, sizes < _NULL] ** 2, axis=1) > 1e-8
    return np.append(loose, False)[model.places]


def require_identified(model: Model, statements: list[Statement]) -> None:
    """`statements` has one for each term."""
    loose = undetermined(model)
    if loose.any():
        term, cause = _cause(model, loose)
        raise statements[term].error(f"the model is not identified. {cause}")


def _cause(model: Model, loose: np.ndarray) -> tuple[int, str]:
    left, right = model.terms[:, 1], model.terms[:, 2]
    loads = np.isin(model.kinds, (LOADING, PATH))

    def first(trait: int) -> int:
        return int(np.argmax(loads & (left == trait)))

    def below(trait: int) -> set[int]:
        return set(right[loads & (left == trait)].tolist())

    for t in np.flatnonzero(loose & (model.kinds == CORRELATION)):
        inner, outer = sorted((left[t], right[t]), key=lambda trait: len(below(trait)))
        if below(inner) <= below(outer):
            one, other = (quoted(model.label(first(trait))[0]) for trait in (outer, inner))
            return first(inner), (
                f"All the items of {other} load on {one} too, so the two cannot correlate. Add "
                f"'{one} ~~ 0*{other}', or make all traits uncorrelated, as in a bifactor model, "
                "with orthogonal=True (--orthogonal)."
            )
    for t in np.flatnonzero(loose & loads):
        if len(below(left[t])) < 3:
            parts = "items" if model.kinds[t] == LOADING else "traits below it"
            return int(t), (
                f"{model.label(t)[0]} needs three {parts}, or two and either a correlation with "
                "another trait or equal loadings (1* before both)."
            )
    for kind, what in ((PAIR, "residual pairs"), (CORRELATION, "correlations")):
        for t in np.flatnonzero(loose & (model.kinds == kind))[::-1]:
            if not undetermined(model.only(np.arange(len(loose)) != t)).any() or kind == PAIR:
                return int(t), f"The {what} can stand in for the loadings. Drop this, or fix it."
    traits = dict.fromkeys(model.label(t)[0] for t in np.flatnonzero(loose & loads))
    return int(np.argmax(loose)), (
        f"Other loadings of {' and '.join(traits)} would fit as well. Give each trait items that "
        "the others lack."
    )
