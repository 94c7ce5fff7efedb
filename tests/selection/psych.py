"""The stored answers of R's psych; reference/make_psych.py made them."""

import json
from pathlib import Path

import numpy as np

from ordim.model.responses import Responses

CASES = json.loads((Path(__file__).parent / "reference" / "psych.json").read_text())


def responses_of(case):
    codes = np.array([list(map(int, item)) for item in case["answers"]]).T - 1
    return Responses.from_codes(codes, case["n_categories"])
