import pytest

from tests.support.backups import FIRST_BACKUP
from tests.support.installation import copy_data, scratch_installation


@pytest.fixture(scope="session")
def first_restored():
    """The first backup, restored and so upgraded, and a backup of that in `now.zip`."""
    with scratch_installation() as installation:
        installation.run("restore", FIRST_BACKUP)
        installation.run("backup", "now.zip")
        yield installation


@pytest.fixture
def present_backup(first_restored):
    return first_restored.folder / "now.zip"


@pytest.fixture
def rams_in_use(new_rams, first_restored):
    """An installation that holds the first backup's records."""
    copy_data(first_restored.data_dir, new_rams.data_dir)
    return new_rams
