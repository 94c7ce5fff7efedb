import numpy as np
import pytest

from benchmarks import peers
from ordim.model.simulation import simulate


def test_a_missing_peer_is_skipped_with_the_reason(monkeypatch, capsys):
    monkeypatch.setattr(peers, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(peers.os, "environ", dict(peers.os.environ))
    peers.main(["psych", "mcmcpack"])
    out = capsys.readouterr().out
    assert "Skipped: R is missing" in out and "Skipped: Python's arviz_stats is missing" in out


@pytest.mark.slow
@pytest.mark.parametrize("name", peers.WHOLE)
def test_a_peers_parameters_are_put_on_our_scale(name):
    if reason := peers.lacking(peers.WHOLE[name][0], None):
        pytest.skip(reason)
    data = simulate(2000, 8, 2, seed=1, categories=3, threshold_range=1, loadings=(0.8, 1.2))
    row = peers.describe(name, data, *peers.peer_fit(name, data))
    # Left standardized, or on the logit scale, they would be off by a quarter or more.
    assert row["converged"] and max(row["gamma_rmse"], row["delta_b"]) < 5 / np.sqrt(2000)


@pytest.mark.slow
def test_mcmcpacks_draws_are_put_on_our_scale():
    if reason := peers.lacking("MCMCpack", None):
        pytest.skip(reason)
    data = simulate(400, 6, 1, seed=1, categories=4, threshold_range=1.5)
    draws, _ = peers.run_r("thresholds", data.responses, 1, 200, 300, 0.5)
    assert np.sqrt(np.mean((draws.mean(axis=0) - data.thresholds.ravel()) ** 2)) < 3 / np.sqrt(400)
