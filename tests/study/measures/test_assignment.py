from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ortho_group

from ordim import Estimate, simulate
from ordim.study.measures.assignment import agreement, assignment

DATA = simulate(10, 12, 3, seed=1, correlation=0.6)


def test_a_rotated_truth_places_every_item_and_a_merged_trait_does_not():
    turned = DATA.loadings @ ortho_group.rvs(3, random_state=1)
    assert assignment(Estimate(3, turned), DATA) == {"items_placed": 1, "item_ari": 1}
    merged = np.column_stack([DATA.pattern[:, 0], DATA.pattern[:, 1:].sum(axis=1)])
    assert assignment(Estimate(2, merged), DATA)["items_placed"] == pytest.approx(8 / 12)
    assert assignment(Estimate(0, np.empty((12, 0))), DATA) == {"items_placed": 0, "item_ari": 0}
    assert assignment(Estimate(3), DATA) == {}


@given(st.integers(0, 10**6))
def test_the_adjusted_rand_index_is_that_of_counting_pairs(seed):
    found, true = np.random.default_rng(seed).integers(3, size=(2, 15))
    pairs = [(found[i] == found[j], true[i] == true[j]) for i, j in combinations(range(15), 2)]
    a, b, c, d = map(pairs.count, [(True, True), (True, False), (False, True), (False, False)])
    expected = 2 * (a * d - b * c) / ((a + b) * (b + d) + (a + c) * (c + d))
    assert agreement(found, true)["item_ari"] == pytest.approx(expected)
