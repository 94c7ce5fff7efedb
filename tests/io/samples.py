"""A small questionnaire whose right reading is known, to be saved in many ways."""

import numpy as np
import pandas as pd

AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def answers(n=60, q=6, categories=5, missing=0.05, seed=0):
    """Codes from 1, drawn without the package, with every category used."""
    rng = np.random.default_rng(seed)
    values = rng.integers(1, categories + 1, (n, q)).astype(float)
    values[rng.random((n, q)) < missing] = np.nan
    values[5 : 5 + categories] = np.arange(1, categories + 1)[::-1, None]
    return pd.DataFrame(values, columns=[f"Q5_{j + 1}" for j in range(q)]).astype("Int64")


def in_words(frame, words=AGREEMENT):
    return frame.astype(object).map(dict(enumerate(words, start=1)).get)


def with_background(frame):
    n = len(frame)
    before = pd.DataFrame(
        {
            "token": [f"R_{i:04x}z" for i in range(n)],
            "started": [f"2024-03-{1 + i % 28:02} 10:15" for i in range(n)],
        }
    )
    after = pd.DataFrame(
        {
            "age": 18 + np.arange(n) % 40,
            "panel": 1,
            "smoker": np.arange(n) % 2,
            "height": np.linspace(1.5, 2, n),
            "remarks": [f'note {i}, with "quotes";\nand a second line' for i in range(n)],
        }
    )
    return pd.concat([before, frame, after], axis=1)


def assert_reads_as(responses, frame):
    assert responses.items == tuple(frame.columns)
    np.testing.assert_array_equal(responses.codes, frame.fillna(0).to_numpy(int) - 1)


def said(responses):
    return " ".join(responses.notes + responses.warnings)
