import numpy as np

import ordim
from ordim.estimators.fast import fast
from ordim.model.likelihood import standardize
from ordim.model.rotation import rotate
from ordim.posterior.models.intervals import trait_draws

DESIGN = {"standardized": True, "loadings": (0.5, 0.8), "threshold_range": 2.0, "correlation": 0.7}
REPLICATES = 12


def test_intervals_of_high_correlations_cover_where_plain_ones_do_not():
    corrected, plain, pairs = [], [], np.triu_indices(3, 1)
    for seed in range(REPLICATES):
        responses = ordim.simulate(500, 24, 3, seed=seed, **DESIGN).responses
        estimate = fast(responses, n_dimensions=3, seed=seed, iterations=450, thin=3, chains=1)
        rotated = rotate(standardize(estimate.loadings, estimate.thresholds)[0], starts=5)
        each = rotate(standardize(estimate.draws["loadings"][0], 0)[0], start=rotated.axes)
        draws = trait_draws(estimate, rotated, lambda loadings, axes: rotate(loadings, start=axes))
        for covered, correlations in ((corrected, draws.correlations), (plain, each.correlations)):
            lower, upper = np.quantile(np.abs(correlations), [0.05, 0.95], axis=0)
            covered += list(((lower < 0.7) & (upper > 0.7))[pairs])
    assert np.mean(corrected) > 0.9 - 3 * np.sqrt(0.9 * 0.1 / (3 * REPLICATES))
    assert np.mean(plain) < 0.5
