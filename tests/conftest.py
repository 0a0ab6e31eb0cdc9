import gc
import signal

import pytest
from django.utils import translation

pytest_plugins = [
    "tests.support.installation",
    "tests.support.browser",
    "tests.support.database",
    "tests.support.imports",
    "tests.support.servers",
]

# A shell starts background jobs with SIGINT ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
# As in `rams`. At the default, the collector searches all that is imported again and again.
gc.set_threshold(20_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True)
def _forget_the_language():
    """A request leaves its language active in the thread that served it."""
    yield
    translation.deactivate()
