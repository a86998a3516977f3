import os
from pathlib import Path

import pytest
from hypothesis import settings

# The matrices are small, and two test workers already fill two cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "popkit", derandomize=True, deadline=None, max_examples=150, database=None
)
settings.load_profile("popkit")


@pytest.fixture(scope="session")
def reference():
    """Third-party data that is not part of the project."""
    folder = os.environ.get("POPKIT_REFERENCE_DATA")
    if not folder:
        pytest.skip("POPKIT_REFERENCE_DATA does not name a folder of reference data")
    return Path(folder)
