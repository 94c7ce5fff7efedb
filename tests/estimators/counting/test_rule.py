"""The count itself, with the shipped weights and no sampler."""

from dataclasses import replace

import numpy as np
import pytest

import ordim
from ordim.estimators.counting.network import Scorer, trained
from ordim.estimators.counting.rule import count_traits
from ordim.estimators.counting.training.prior import FOLDS, folds
from ordim.estimators.counting.training.summarize import read_keyed
from ordim.model.lifelike.instruments import instruments
from ordim.model.random_cell import random_cell
from ordim.model.responses import MISSING, Responses

THREE = {"n": 500, "q": 24, "k0": 3, "correlation": 0.3}
BALANCED = THREE | {"reversed_items": 0.5}
PLAIN = {"standardized": True, "loadings": (0.55, 0.75), "threshold_range": 2}
SEEDS = range(900, 906)


def counted(design, seed=900):
    return count_traits(ordim.simulate(**design, seed=seed).responses)


def warned(estimate, words):
    return [warning for warning in estimate.warnings if words in warning]


@pytest.mark.parametrize(
    "design",
    [
        THREE,
        BALANCED,
        BALANCED | {"recoded": True},
        {"n": 300, "q": 30, "k0": 0},
        {"n": 300, "q": 30, "k0": 1},
        {"n": 500, "q": 40, "k0": 4, "correlation": 0.7},
        {"n": 500, "q": 24, "k0": 2, "categories": 2, "threshold_range": 1, "missing": 0.1},
    ],
)
def test_sound_data_get_their_count_one_level_and_no_warning(design):
    for seed in SEEDS:
        estimate, k = counted(design, seed), design["k0"]
        assert (estimate.n_dimensions, estimate.warnings) == (k, ())
        assert estimate.levels == ((k,) if k else ()) or design.get("correlation") == 0.7
        assert estimate.dimension_probabilities.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (BALANCED | {"acquiescence": 0.35}, "acquiescence"),
        (BALANCED | {"acquiescence": 0.45, "recoded": True}, "acquiescence"),
        (
            {"n": 800, "q": 12, "k0": 2, "loadings": (0.8, 1.3), "threshold_range": 1.5}
            | {"reversed_items": 0.5, "acquiescence": 0.45},
            "acquiescence",
        ),
        (BALANCED | {"straight_liners": 0.1}, "straight-lining"),
        (BALANCED | {"straight_liners": 0.1, "recoded": True}, "straight-lining"),
        (THREE | {"careless": 0.15}, "at random"),
        (
            PLAIN | {"n": 500, "q": 24, "k0": 1, "doublets": 1, "doublet_size": 3},
            "near-duplicates of each other: I1, I2 and I3.",
        ),
    ],
)
def test_what_is_no_trait_is_named_and_not_counted(design, words):
    for seed in SEEDS:
        estimate = counted(design, seed)
        assert estimate.n_dimensions == design["k0"]
        assert len(warned(estimate, words)) == 1


def test_people_at_the_floor_of_a_symptom_scale_are_no_straight_liners():
    latent = np.random.default_rng(0).standard_normal((800, 13))
    codes = np.digitize(0.85 * latent[:, :1] + 0.5 * latent[:, 1:], [0.5, 1.1, 1.7])
    assert np.mean(~codes.any(axis=1)) > 0.2
    estimate = count_traits(Responses.from_codes(codes, 4))
    assert estimate.n_dimensions == 1 and not warned(estimate, "straight-lining")


def test_items_of_like_difficulty_are_no_trait():
    design = {"n": 3000, "q": 24, "k0": 1, "categories": 2, "threshold_range": 0.3, "skew": 1.3}
    design |= {"standardized": True, "loadings": (0.75, 0.85)}
    assert {counted(design, seed).n_dimensions for seed in SEEDS} == {1}


def test_traits_that_correlate_highly_are_told_apart_in_a_large_sample():
    assert counted(PLAIN | THREE | {"n": 2000, "correlation": 0.85}).n_dimensions == 3


def test_a_long_inventory_is_not_capped():
    assert counted(PLAIN | {"n": 1500, "q": 144, "k0": 36}).n_dimensions == 36


def test_a_huge_sample_shows_no_more_traits():
    estimate = counted(THREE | {"n": 60_000, "minor": 0.1})
    assert (estimate.n_dimensions, estimate.warnings) == (3, ())


def test_domains_and_facets_are_both_levels():
    design = PLAIN | {"n": 1500, "q": 75, "k0": 5, "facets": 3, "facet_loading": 0.42}
    estimate = counted(design)
    assert (estimate.n_dimensions, estimate.levels) == (5, (5, 15))
    assert (estimate.level_clusters == [np.arange(75) // 15, np.arange(75) // 5]).all()


@pytest.mark.parametrize(
    ("above", "r", "levels"), [(1, 0.7, (1, 6)), (2, 0.6, (2, 6)), (1, 0.3, (6,))]
)
def test_higher_order_factors_are_a_coarser_level(above, r, levels):
    design = PLAIN | {"n": 1500, "q": 30, "k0": 6, "correlation": r, "higher_order": above}
    estimate = counted(design)
    assert estimate.levels == levels
    assert np.array_equal(estimate.level_clusters[0], np.arange(30) * levels[0] // 30)


def test_a_close_call_names_both_counts():
    design = {"n": 100, "q": 16, "k0": 4, "loadings": (0.4, 0.5), "correlation": 0.5}
    estimate = counted(design | {"categories": 2, "threshold_range": 1})
    first, second = np.argsort(-estimate.dimension_probabilities)[:2]
    (warning,) = warned(estimate, "close call")
    assert f"{first} has a probability" in warning and f"and {second} of" in warning


def test_data_unlike_any_questionnaire_are_called_so():
    codes = ordim.simulate(**THREE, seed=1).responses.codes
    ranks = np.random.default_rng(0).random((1000, 8)).argsort(axis=1)
    for odd, words in ((np.repeat(codes[:, ::6], 5, axis=1), "scree"), (ranks, "ipsative")):
        assert words in "".join(warned(count_traits(Responses.from_codes(odd, 8)), "unlike any"))


@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_rows_and_items_does_not_matter(seed):
    responses, rng = random_cell(seed).responses, np.random.default_rng(seed)
    shuffled = responses.take(*map(rng.permutation, responses.shape))
    first, second = (count_traits(one).dimension_probabilities for one in (responses, shuffled))
    np.testing.assert_allclose(first, second, atol=1e-3)


def test_items_that_do_not_vary_are_left_out():
    responses = ordim.simulate(**THREE, seed=1).responses
    codes = responses.codes.copy()
    codes[:, 0], codes[:, 9] = 2, MISSING
    estimate = count_traits(replace(responses, codes=codes))
    assert estimate.n_dimensions == 3
    assert np.flatnonzero(estimate.level_clusters[0] < 0).tolist() == [0, 9]
    assert warned(count_traits(replace(responses, codes=codes * 0)), "Fewer than two items")


@pytest.mark.parametrize("seed", range(40))
def test_any_small_table_gets_probabilities(seed):
    rng = np.random.default_rng(seed)
    n, q, categories = rng.choice([2, 3, 8, 50]), rng.integers(2, 14), rng.integers(2, 6)
    codes = rng.integers(categories, size=(n, q))[:, rng.integers(q, size=q)]  # with copies
    codes[rng.random((n, q)) < rng.choice([0, 0.5])] = MISSING
    estimate = count_traits(Responses.from_codes(codes, int(categories)))
    assert estimate.dimension_probabilities.sum() == pytest.approx(1)
    assert estimate.n_dimensions == estimate.dimension_probabilities.argmax()


def test_the_networks_scores_are_averaged_and_sharpened():
    lines = [[(np.full((1, 1), slope), np.zeros(1))] for slope in (1.0, 3.0)]
    low, high = Scorer(np.zeros(1), np.ones(1), lines).probabilities(np.array([[0.0], [1.0]]))
    assert np.log(high / low) == pytest.approx(1.25 * 2)


def test_a_real_sample_is_scored_by_its_own_folds_networks():
    def networks(sample):
        return [layers[0][1].tobytes() for layers in trained(sample).networks]

    everyone, each = networks(None), len(networks(None)) // FOLDS
    for sample, fold in folds().items():
        assert networks(sample) == everyone[fold * each : (fold + 1) * each]
    assert networks("never seen") == everyone
    with pytest.raises(ValueError, match="name of a sample"):
        trained(3)


@pytest.mark.slow
def test_the_probability_can_be_believed_on_random_designs():
    right, stated = np.zeros((2, 300))
    for i in range(300):
        data = random_cell(50_000 + i)
        estimate = count_traits(data.responses)
        right[i], stated[i] = estimate.n_dimensions == data.n_dimensions, estimate.confidence
    assert right.mean() > 0.97 - 3 * np.sqrt(0.97 * 0.03 / 300)
    assert np.sum(stated - right) < 3 * np.sqrt(np.sum(stated * (1 - stated)))
    assert np.mean(stated > 0.9) > 0.8


@pytest.mark.slow
def test_real_questionnaires_out_of_sample(real_data):
    right, stated = [], []
    for name, one in instruments().items():
        responses = read_keyed(real_data / "keyed", name)[0]
        estimate = count_traits(responses, without_sample=one.sample)
        right.append(estimate.n_dimensions in one.accepted)
        stated.append(estimate.confidence)
    assert sum(right) >= 36
    assert np.mean(np.array(right)[np.array(stated) > 0.9]) >= 0.9


@pytest.mark.parametrize(
    ("name", "missing", "expected"),
    [("bfi", None, 5), ("hsq", [-1], 4), ("anxiety", None, 1), ("big5", [0], 5), ("sd3", [0], 3)],
)
def test_questionnaires_that_training_never_saw(real_data, name, missing, expected):
    responses = ordim.read_responses(real_data / f"{name}.csv", missing=missing)
    assert count_traits(responses).n_dimensions == expected


@pytest.mark.slow
def test_the_ipip_has_five_domains_and_finer_facets(real_data):
    estimate = count_traits(ordim.read_responses(real_data / "ipip300_complete.csv.gz"))
    assert estimate.n_dimensions == 5 and estimate.levels[-1] >= 15
    assert np.bincount(estimate.level_clusters[-1], minlength=estimate.levels[-1]).min() >= 3
