from pathlib import Path

import pytest

from drfjssp_pymoo import InputWarning


def pytest_collection_modifyitems(items):
    """A false alarm is a failure: these tests expect each warning that they get."""
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            category = f"{InputWarning.__module__}.{InputWarning.__name__}"
            item.add_marker(pytest.mark.filterwarnings(f"error::{category}"))


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
