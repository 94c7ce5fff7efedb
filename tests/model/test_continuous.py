import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ordim.model.continuous import INTERVALS, interval_codes, interval_edges


def kept_variance(values, codes):
    means = np.bincount(codes, values) / np.bincount(codes)
    return means[codes].var() / values.var()


def test_the_intervals_keep_more_of_a_normal_variable_than_its_deciles_do():
    values = np.random.default_rng(1).standard_normal(50_000)
    deciles = tuple(np.quantile(values, np.arange(1, 10) / 10))
    assert kept_variance(values, interval_codes(values, interval_edges(values))) > 0.975
    assert kept_variance(values, interval_codes(values, deciles)) < 0.965


@given(st.lists(st.integers(0, 100) | st.sampled_from([0, 100, np.nan]), min_size=1, max_size=200))
def test_no_interval_is_empty_and_only_the_ranks_matter(answers):
    values = np.array(answers, dtype=float)
    edges = interval_edges(values)
    codes = interval_codes(values, edges)
    assert len(edges) < INTERVALS
    assert np.array_equal(codes == -1, np.isnan(values))
    assert set(codes[codes >= 0]) == set(range(len(edges) + 1)) or np.isnan(values).all()
    assert np.array_equal(codes, interval_codes(values**3, interval_edges(values**3)))
