"""Fits made from a simulation's truth, so that a test need not run a sampler."""

from dataclasses import replace

import numpy as np

import ordim
from ordim.model.likelihood import link_scale
from ordim.model.marginal import score_modes


def example_fit(n=200, q=12, k0=2, *, link="probit", items=(), categories=5, **design):
    """A logit fit has no draws or choice of dimension, as those of MH-RM have none."""
    design = {"loadings": (0.8, 1.4), "threshold_range": 2, **design}
    data = ordim.simulate(n, q, k0, seed=1, categories=categories, **design)
    responses = replace(data.responses, items=(*items, *data.responses.items[len(items) :]))
    rng = np.random.default_rng(2)
    turn = np.linalg.qr(rng.standard_normal((k0, k0))).Q
    loadings, thresholds = (link_scale(link) * x for x in (data.loadings @ turn, data.thresholds))
    scores, covariances = score_modes(responses.codes, loadings, thresholds, link)
    estimate = ordim.Estimate(k0, loadings, thresholds, scores, covariances, link)
    if link == "logit":
        return ordim.Fit(replace(estimate, log_likelihood=-1234.5), responses, "mhrm", {"seed": 1})
    estimate = replace(
        estimate,
        draws={
            name: rng.normal(mean, 0.1, (2, 20, *mean.shape))
            for name, mean in [("loadings", loadings), ("thresholds", thresholds)]
        },
        dimension_probabilities=np.array([0] * k0 + [0.8, 0.2]),
        n_detectable=k0 + 1,
        detectable_posterior=np.array([0] * k0 + [0.3, 0.7]),
        trace=rng.integers(k0, k0 + 2, (2, 30)),
        profile=np.outer(0.3 / np.arange(1, k0 + 2), [1, 0.9, 1.1]),
        converged=True,
        diagnostics={"rhat_max": 1.01, "ess_min": 210.4, "chains": 2},
    )
    return ordim.Fit(estimate, responses, "calibrated", {"seed": 1})
