"""The prior, the learning, and whether the shipped weights are those of the code."""

import numpy as np
import pytest
from scipy.special import softmax

from ordim.estimators.counting.network import FILE, activations, unpacked
from ordim.estimators.counting.training import __main__ as command
from ordim.estimators.counting.training.examples import SOURCES, block, probe
from ordim.estimators.counting.training.learning import (
    Lessons,
    learn,
    loss_and_gradient,
    sharpened,
    untrained,
)
from ordim.estimators.counting.training.prior import recombined
from ordim.estimators.counting.training.summarize import summarize
from ordim.model.lifelike import instruments


def test_the_shipped_weights_were_trained_on_this_prior_and_evidence():
    with np.load(FILE) as stored:
        gap = np.abs(probe() - stored["probe"]) / stored["sd"]
    assert gap.max() < 0.02, "retrain: python -m ordim.estimators.counting.training"


def test_the_gradient_is_that_of_finite_differences():
    rng = np.random.default_rng(0)
    layers = [(w.astype(float), b.astype(float)) for w, b in untrained(rng, 4)]
    right = rng.random((9, 3)) < 0.3
    right[[0, 3, 5]] = True
    batch = Lessons(rng.standard_normal((9, 4)), right, np.array([3, 2, 4]))
    loss, slopes = loss_and_gradient(layers, batch)
    for array, slope in zip([a for layer in layers for a in layer], slopes, strict=True):
        step = 1e-7 * rng.standard_normal(array.shape)
        array += step
        change = loss_and_gradient(layers, batch)[0] - loss
        array -= step
        assert change == pytest.approx(np.sum(slope * step), rel=1e-3, abs=1e-12)


def test_learning_finds_a_known_posterior():
    """The right one of three candidates has a mean of 1.5, so Bayes's rule is a softmax."""
    rng, n = np.random.default_rng(0), 6000
    right = np.eye(3, dtype=bool)[rng.integers(3, size=n)]
    values = (rng.standard_normal((n, 3)) + 1.5 * right).astype(np.float32)
    lessons = Lessons(values.reshape(-1, 1), np.tile(right.reshape(-1, 1), 3), np.full(n, 3))

    def error(layers):
        scores = activations(layers, lessons.inputs)[-1][:, 0].reshape(n, 3)
        return np.abs(softmax(scores, axis=1) - softmax(1.5 * values, axis=1)).mean()

    start = untrained(rng, 1)
    blurred = learn(rng, start, lessons, np.ones(n), 8)
    assert error(sharpened(blurred, lessons, np.ones(n))) < 0.02 < error(blurred) < error(start)


def test_a_folds_weights_do_not_depend_on_its_samples(monkeypatch):
    monkeypatch.setattr(command, "NETWORKS", 1)
    monkeypatch.setattr(command, "CENTRES", 2)
    monkeypatch.setattr(command, "probe", lambda: np.zeros(1))
    rng, samples = np.random.default_rng(0), np.resize(["", "", *command.folds()], 400)
    examples = {
        "inputs": rng.standard_normal((800, 5), dtype=np.float32),
        "right": np.resize([[True] * 3, [False] * 3], (800, 3)),
        "sizes": np.full(400, 2),
        "samples": samples,
        "sources": np.where(samples == "", "several", "real"),
    }
    before = command.train(examples)
    examples["inputs"][np.repeat(samples == "op_ecr", 2)] += 1
    after, own = command.train(examples), command.folds()["op_ecr"]
    assert all(np.array_equal(before[name], after[name]) for name in ("centres", "farthest", "sd"))
    for fold in range(command.FOLDS):
        first, second = (unpacked(arrays, fold).networks[0][-1][0] for arrays in (before, after))
        assert np.array_equal(first, second) == (fold == own)


def test_a_recombined_questionnaire_keeps_to_one_fold(monkeypatch):
    used, take, dealt = [], instruments.Instrument.take, command.folds()
    monkeypatch.setattr(
        instruments.Instrument, "take", lambda one, at: used.append(one.sample) or take(one, at)
    )
    for seed in range(10):
        used.clear()
        example = recombined(np.random.default_rng(seed))
        assert {dealt[sample] for sample in used} == {dealt[example.sample]}


@pytest.mark.parametrize("source", SOURCES)
def test_every_example_has_a_right_candidate_and_real_ones_name_their_sample(source, tmp_path):
    drawn = block(source, 1, tmp_path, size=3)
    assert np.isfinite(drawn["inputs"]).all()
    assert np.add.reduceat(drawn["right"], np.cumsum(drawn["sizes"]) - drawn["sizes"]).all()
    assert all(bool(sample) == source.startswith("real") for sample in drawn["samples"])
    assert np.array_equal(block(source, 1, tmp_path, size=3)["inputs"], drawn["inputs"])


@pytest.mark.slow
def test_one_command_trains_weights_that_count(tmp_path):
    command.main(["--out", str(tmp_path / "w.npz"), "--share", "0.012", "--processes", "1"])
    with np.load(tmp_path / "w.npz") as stored, np.load(FILE) as shipped:
        assert {k: v.shape for k, v in stored.items()} == {k: v.shape for k, v in shipped.items()}
        scorer = unpacked(dict(stored))
    fresh = block("cells", 99, size=30)
    cuts = np.cumsum(fresh["sizes"])[:-1]
    pairs = zip(np.split(fresh["inputs"], cuts), np.split(fresh["right"], cuts), strict=True)
    hits = [right[scorer.probabilities(inputs)[:, 0].argmax(), 0] for inputs, right in pairs]
    assert np.mean(hits) > 0.5  # chance is about 0.13


@pytest.mark.slow
def test_the_shipped_structures_are_those_of_the_keyed_folder(real_data, tmp_path):
    summarize(real_data / "keyed", tmp_path / "instruments.npz")
    with np.load(tmp_path / "instruments.npz") as made, np.load(instruments.FILE) as shipped:
        assert made["header"] == shipped["header"]
        for name in set(made) - {"header"}:
            np.testing.assert_allclose(made[name], shipped[name], atol=2e-3)
