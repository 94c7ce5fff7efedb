import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def real_data():
    """The folder of real questionnaires, which the project may not ship."""
    folder = os.environ.get("ORDIM_DATA")
    if not folder:
        pytest.skip("set ORDIM_DATA to the folder of real questionnaires")
    return Path(folder).resolve()
