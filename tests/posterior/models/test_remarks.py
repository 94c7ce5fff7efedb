import numpy as np
from scipy.special import ndtri

import ordim
from ordim.estimators.fast import fast
from ordim.posterior.models.remarks import loading_remarks


def with_a_first_loading_of(top):
    rng = np.random.default_rng(1)
    loadings = np.r_[top, rng.uniform(0.5, 0.85, 9)]
    latent = rng.normal(size=(400, 1)) * loadings + rng.normal(
        0, np.sqrt(1 - loadings**2), (400, 10)
    )
    cuts = ndtri(np.arange(1, 5) / 5) + rng.normal(0, 0.2, (10, 1))
    return ordim.Responses.from_codes(np.sum(latent[:, :, None] > cuts, axis=2), 5)


def remarks_on(responses):
    return loading_remarks(fast(responses, n_dimensions=1, seed=1, convergence="quick"), responses)


def test_an_item_with_hardly_any_noise_is_said_to_be_held_back():
    remarks = remarks_on(with_a_first_loading_of(0.999))
    assert list(remarks.index) == ["I1"]
    assert float(remarks["I1"].split("about ")[1][:4]) > 0.96


def test_items_like_the_rest_get_no_remark():
    assert remarks_on(with_a_first_loading_of(0.8)).empty
