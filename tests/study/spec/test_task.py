"""Seeds and fit IDs."""

from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from ordim.study.spec.task import Task

TASK = Task(2026, "simulate", {"n": 200, "q": 40, "k0": 2}, 1, "ekc", {}, [])


def test_seeds_are_the_same_in_every_release_and_python():
    """If these change, every user's stored rows are lost."""
    assert (TASK.data_seed, TASK.fit_seed) == (620933423, 1823643668)


@given(st.permutations([*TASK.cell.items(), ("missing", 0), ("loadings", [0.25, 1.25])]))
def test_the_data_ignore_the_method_the_order_of_keys_and_defaults(cell):
    other = replace(TASK, cell=dict(cell), estimator="map", settings={"correlations": "x"})
    assert other.data_seed == TASK.data_seed
    assert (
        other.fit_id
        != TASK.fit_id
        == replace(TASK, cell=dict(cell), settings={"threads": 4}).fit_id
    )


@given(st.integers(3, 10**6))
def test_the_data_depend_on_the_seed_the_cell_and_the_replicate(number):
    others = [
        replace(TASK, seed=2026 + number),
        replace(TASK, replicate=number),
        replace(TASK, cell=TASK.cell | {"k0": number}),
    ]
    assert len({task.data_seed for task in [TASK, *others]}) == 4
