import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

gc.set_threshold(50_000)  # tools/startup.py says why
# A script's background job ignores Ctrl-C, and a test that interrupts an endless run would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ["MPLBACKEND"] = "agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]
# This file of tests/project needs JupyterLab, but is about a part of the library.
ABOUT_THE_LIBRARY = {"test_explorer.py"}
# Without these files' slow tests, `make test` would leave a part of the library unchecked.
NEEDED_THOUGH_SLOW = {"test_cluster.py"}


def is_rest(item):
    """Whether a check is left to `make test-rest`. `make test` runs exactly the others."""
    if item.path.is_relative_to(ROOT / "notebooks/beyond"):
        return True
    if item.path.is_relative_to(ROOT / "tests/project") and item.path.name not in ABOUT_THE_LIBRARY:
        return True
    return item.get_closest_marker("slow") is not None and item.path.name not in NEEDED_THOUGH_SLOW


def pytest_configure(config):
    config.addinivalue_line("markers", "rest: left to `make test-rest`; tests/conftest.py gives this mark")


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    for item in filter(is_rest, items):
        item.add_marker("rest")
