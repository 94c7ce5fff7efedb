import json
import warnings

import numpy as np
import pytest

import ordim
from ordim.fitting import FitWarning
from ordim.io.checks import data_warnings

pytestmark = pytest.mark.filterwarnings("ignore::ordim.fitting.FitWarning")

DATA = ordim.simulate(200, 10, 2, seed=1, threshold_range=2)
SHORT = {"n_dimensions": 2, "iterations": 60}


def test_every_kind_of_input_gives_one_fit(tmp_path):
    frame = DATA.responses.to_frame()
    frame.to_csv(tmp_path / "answers.csv", index=False)
    expected = ordim.fit(DATA.responses, seed=1, **SHORT)
    assert expected.method == "fast"
    for source in (DATA, frame, frame.to_numpy(), tmp_path / "answers.csv"):
        assert ordim.fit(source, seed=1, **SHORT).loadings.equals(expected.loadings)
    assert not ordim.fit(frame, seed=2, **SHORT).loadings.equals(expected.loadings)


def test_settings_repeat_a_fit_with_no_seed():
    first = ordim.fit(DATA, n_dimensions=np.int64(2), iterations=60, threads=2)
    settings = json.loads(json.dumps(first.settings))
    assert ordim.fit(first.responses, method=first.method, **settings).scores.equals(first.scores)


@pytest.mark.parametrize(
    ("settings", "fix"),
    [
        ({"iteration": 10}, "Did you mean 'iterations'"),
        ({"dimensions": 2}, "Did you mean 'n_dimensions'"),
        ({"colour": 2}, "takes .*iterations"),
        ({"link": "logit"}, "use method='mhrm'"),
        ({"method": "coss", "n_dimensions": 2}, "use method='fast'"),
        ({"method": "gibbs"}, "n_dimensions=3"),
        ({"method": "parallel_analysis"}, "only chooses"),
        ({"method": "cos"}, "one of calibrated, coss"),
        ({"missing": 0}, "read_responses"),
        ({"seed": -1}, "seed must be"),
        ({"threads": 0}, "threads must be"),
    ],
)
def test_bad_settings_name_their_fix(settings, fix):
    with pytest.raises(ValueError, match=fix):
        ordim.fit(DATA, **settings)


def altered(*changes):
    codes = DATA.responses.codes.copy()
    for where, value in changes:
        codes[where] = value
    return ordim.Responses.from_codes(codes, 5)


FIRST = DATA.responses.codes[:, 0]
AWKWARD = {
    "more items (10) than respondents (8)": DATA.responses.take(slice(8)),
    "only 30 respondents": DATA.responses.take(slice(30)),
    "mirror images: 'I1 and I4'": altered((np.s_[:, 3], FIRST)),
    "mirror images: 'I1 and I5'": altered((np.s_[:, 4], 4 - FIRST)),
    "never answered together: 6,": altered((np.s_[:100, :2], -1), (np.s_[100:, 7:], -1)),
    "no answers say nothing of the traits: 'I2'": altered((np.s_[:, 1], -1)),
    "constant answer say nothing of the traits: 'I2'": altered((np.s_[:, 1], 2)),
    "Respondents with no answers: 3.": altered((np.s_[:3], -1)),
}


@pytest.mark.parametrize("warning", AWKWARD)
def test_awkward_data_finish_with_a_warning(warning):
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = ordim.fit(AWKWARD[warning], seed=1, iterations=150)
    assert warning in " ".join(fit.responses.warnings)
    assert warning in " ".join(str(w.message) for w in caught if w.category is FitWarning)
    assert len(fit.scores) == len(AWKWARD[warning])
    for values in (fit.loadings, fit.thresholds, fit.scores):
        assert np.isfinite(values.to_numpy(float)).all()


def test_sound_data_get_no_warning():
    assert data_warnings(ordim.simulate(200, 10, 2, seed=1, missing=0.3).responses) == []


def test_nobody_answered():
    with pytest.raises(ValueError, match="At least 2 respondents"):
        ordim.fit(altered((np.s_[1:], -1)))
