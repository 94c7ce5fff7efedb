import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ordim.model.confirmatory.residuals import independent_form, residual_matrix
from ordim.model.confirmatory.specification import modelled_items, specify
from ordim.model.confirmatory.syntax import from_key, parse, unparse

TWO = "A =~ a + b + c\nB =~ d + e + f\n"
THREE = TWO + "C =~ g + h + i\n"


def model_of(text, orthogonal=False, cross_loadings=False):
    statements, items = parse(text), "abcdefghi"
    named = [items[j] for j in modelled_items(statements, list(items))]
    return specify(statements, named, orthogonal, cross_loadings)[0]


def test_lavaans_layouts_read_alike():
    text = "# scales\nA =~ NA*a +\n  b  ! two\n  + start(0.5)*c; B=~d+e\nB =~ f\n"
    assert unparse(parse(text)) == TWO.strip()
    assert [each.line for each in parse(text)] == [2, 3, 4, 4, 4, 5]


@given(st.lists(st.text(min_size=1), min_size=2, max_size=4, unique=True), st.sampled_from([1, -1]))
def test_any_name_survives_the_syntax(names, sign):
    entries = [(item, names[0], sign) for item in names[1:]]
    assert [(each.rhs, each.lhs, each.start) for each in parse(from_key(entries))] == entries


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TWO + "A ~ B", 3, "regressions"),
        (TWO + "a | t1", 3, "thresholds"),
        (TWO + "A B", 3, "no operator"),
        ("A =~ a + b + c B =~ d + e + f", 1, "several operators"),
        ("A =~ a + b +", 1, "no gap"),
        ("A =~ x*a + x*b + c", 1, "Labels are not read"),
        (TWO + "C =~ g + h + ii", 3, "Is it 'i'"),
        (TWO + "a =~ g + h + i", 3, "is an item"),
        (TWO + "A =~ a", 3, "line 1 already"),
        (TWO + "A ~~ d", 3, "two traits or two items"),
        (TWO + "A ~~ 1*B", 3, "below 1"),
        (TWO + "a ~~ 0.5*a", 3, "variance 1"),
        ("A =~ 2*a + b + c", 1, "standardized"),
        ("A =~ a + b", 1, "not identified. A needs three items"),
        (TWO + "C =~ g", 3, "not identified. C needs three items"),
        (TWO + "G =~ A + B", 3, "not identified. G needs three traits"),
        ("A =~ a + b + c\na ~~ b", 2, "not identified. The residual pairs"),
        (THREE + "G =~ a + b + c + d + e + f + g + h + i", 1, "not identified.*orthogonal"),
        (THREE + "G =~ A + B + C\nH =~ G", 4, "Only two levels"),
    ],
)
def test_an_error_names_the_line_and_the_cause(text, line, cause):
    with pytest.raises(ValueError, match=rf"^Line {line} of the model .*{cause}"):
        model_of(text)


@pytest.mark.parametrize(
    ("text", "orthogonal", "count"),
    [
        ("A =~ a + b; B =~ c + d", False, 5),
        ("A =~ NA*a + b + c; A ~~ 1*A; a ~~ a", False, 3),
        (TWO + "A ~~ 0*B; a ~~ d", False, 7),
        (THREE + "G =~ A + B + C", False, 12),
        (THREE + "G =~ a + b + c + d + e + f + g + h + i", True, 18),
        (TWO + "M =~ 1*a + -1*b + 1*d + -1*e; M ~~ 0*A + 0*B", False, 8),
    ],
)
def test_identified_models_have_the_parameters_counted_by_hand(text, orthogonal, count):
    assert model_of(text, orthogonal).n_parameters == count


def test_the_jacobian_agrees_with_differences():
    model = model_of(THREE + "G =~ A + B + 0.5*C; A ~~ B; a ~~ d", cross_loadings=True)
    theta, pairs = (
        np.random.default_rng(1).uniform(0.1, 0.5, model.n_parameters),
        np.triu_indices(9, 1),
    )
    steps = 1e-6 * np.eye(len(theta))
    slopes = [(model.implied(theta + h) - model.implied(theta - h))[pairs] / 2e-6 for h in steps]
    np.testing.assert_allclose(model.jacobian(theta), np.transpose(slopes), atol=1e-7)


def test_the_independent_form_implies_the_same_correlations():
    loadings = np.random.default_rng(1).normal(size=(6, 2))
    pairs, sizes = np.array([[0, 1], [1, 2], [4, 5]]), np.array([0.4, -0.3, 0.7])
    wider, cuts = independent_form(loadings, np.ones((6, 1)), pairs, sizes)
    expected = loadings @ loadings.T + residual_matrix(6, pairs, sizes)
    np.testing.assert_allclose((wider @ wider.T + np.eye(6)) / (cuts * cuts.T), expected)
