from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ordim
from ordim.model.marginal import score_modes
from ordim.posterior import storage
from tests.posterior.examples import example_fit


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    fit, folder = example_fit(n=20, q=4, k0=1, categories=2), tmp_path_factory.mktemp("saved")
    fit.save(folder)
    return fit, (folder / "fit.npz").read_bytes()


@pytest.mark.parametrize("design", [{}, {"k0": 0}, {"link": "logit", "categories": [2, 7]}])
def test_a_fit_comes_back_whole(tmp_path, design):
    fit = example_fit(items=["größe", "a/b\n"], **design)
    labels = (("no", 1.5, *fit.responses.categories[0][2:]), *fit.responses.categories[1:])
    fit = replace(fit, responses=replace(fit.responses, categories=labels, missing=(99, "n/a")))
    fit.save(tmp_path / "new/folder")
    np.testing.assert_equal(asdict(ordim.load(tmp_path / "new/folder")), asdict(fit))


def test_format_1_still_loads():
    """The stored fit is `example_fit(n=20, q=4, k0=1, categories=3)`. Never write it again."""
    fit = ordim.load(Path(__file__).parent / "format_1")
    assert (fit.n_dimensions, fit.confidence, fit.settings) == (1, 0.8, {"seed": 1})
    assert fit.draws["thresholds"].shape == (2, 20, 4, 2)
    modes, _ = score_modes(fit.responses.codes, fit.estimate.loadings, fit.estimate.thresholds)
    np.testing.assert_allclose(modes, fit.scores, atol=0.01)


@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_damage_is_reported_or_harmless(tmp_path_factory, saved, where, cut):
    fit, content = saved
    at, path = int(where * len(content)), tmp_path_factory.mktemp("damaged") / "fit.npz"
    path.write_bytes(
        content[:at] + (b"" if cut else bytes([content[at] ^ 255]) + content[at + 1 :])
    )
    try:
        loaded = ordim.load(path)
    except ValueError as error:
        assert "damaged" in str(error)
    else:
        np.testing.assert_equal(asdict(loaded), asdict(fit))


def test_a_pickle_is_not_opened(tmp_path):
    np.savez(tmp_path / "fit.npz", header=np.array({"format": 1}))
    with pytest.raises(ValueError, match="allow_pickle=False"):
        ordim.load(tmp_path)


def test_a_newer_format_and_an_empty_folder_are_named(tmp_path, monkeypatch, saved):
    with pytest.raises(ValueError, match="no saved fit"):
        ordim.load(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT", storage.FORMAT + 1)
        saved[0].save(tmp_path)
    with pytest.raises(ValueError, match="Upgrade ordim"):
        ordim.load(tmp_path)


def test_a_failed_save_leaves_the_earlier_one(tmp_path, monkeypatch, saved):
    def run_out_of_space(path, **arrays):
        path.write_bytes(b"half")
        raise OSError("No space left on device")

    (tmp_path / "fit.npz").write_bytes(saved[1])
    monkeypatch.setattr(np, "savez", run_out_of_space)
    with pytest.raises(OSError, match="No space"):
        example_fit().save(tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [saved[1]]
