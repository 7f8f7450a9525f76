import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Seeded, and without deadlines: the first example may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def cases():
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def data():
    """The folder of published instances and results, which this project does not bundle."""
    folder = os.environ.get("DRFJSSP_DATA")
    if not folder:
        pytest.skip("set DRFJSSP_DATA to the folder of published instances")
    return Path(folder)
