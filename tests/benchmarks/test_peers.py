import numpy as np
import pytest

from benchmarks import peers
from ordim.model.simulation import simulate


def test_a_missing_peer_is_skipped_with_the_reason(monkeypatch, capsys):
    monkeypatch.setattr(peers, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(peers.os, "environ", dict(peers.os.environ))
    peers.main(["psych", "mhrm"])
    out = capsys.readouterr().out
    assert "Skipped: R is missing" in out and "Skipped: Python's mirt is missing" in out


@pytest.mark.slow
def test_mirts_parameters_are_put_on_our_scale():
    mirt = pytest.importorskip("mirt")
    data = simulate(200, 6, 2, seed=1, categories=3, threshold_range=1)
    result = mirt.fit_mirt(data.responses.codes.astype(int), "GRM", 2, max_iter=5)
    row = peers.describe_mirt("mirt", data, result, seconds=1, own=1)
    assert row["log_likelihood"] == pytest.approx(result.log_likelihood, abs=0.1)


@pytest.mark.slow
def test_mcmcpacks_draws_are_put_on_our_scale():
    if reason := peers.lacking("MCMCpack", None):
        pytest.skip(reason)
    data = simulate(400, 6, 1, seed=1, categories=4, threshold_range=1.5)
    draws, _ = peers.run_r("thresholds", data.responses, 1, 200, 300, 0.5)
    assert np.sqrt(np.mean((draws.mean(axis=0) - data.thresholds.ravel()) ** 2)) < 3 / np.sqrt(400)
