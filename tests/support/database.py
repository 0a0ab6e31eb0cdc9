"""The migrated database that tests start from. It is built once, and then copied."""

import fcntl
import hashlib
import shutil

import pytest
from django.conf import settings
from django.db.backends.postgresql.operations import DatabaseOperations

from rams_site.embedded import layout
from rams_site.embedded.server import EmbeddedServer
from tests.support.installation import ROOT, copy_data, scratch_installation

# All that decides what a new data folder holds.
SOURCES = [
    "requirements/base.txt",
    "*/migrations/*.py",
    "*/default_*.py",
    "fracas/migrating.py",
    "rams_site/migration_order.py",
    "rams_site/embedded/*.py",
    "tests/support/database.py",
]
# They follow from the models alone, and Django would only fill them again.
CONSTANT_TABLES = {"django_content_type", "auth_permission"}


@pytest.fixture(scope="session")
def migrated_data_dir(pytestconfig):
    """Shared by every pytest process, and kept for later runs until a source changes."""
    sources = sorted(path for pattern in SOURCES for path in ROOT.glob(pattern))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    cache = pytestconfig.cache.mkdir("migrated")
    kept = cache / "data" / digest[:16]
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not kept.exists():
            shutil.rmtree(kept.parent, ignore_errors=True)
            kept.parent.mkdir()
            migrate_into(kept.with_name("draft"))
            kept.with_name("draft").rename(kept)
    return kept


def migrate_into(data_dir):
    with scratch_installation() as installation:
        installation.run("migrate")
        # Tests kill processes, never the machine, so what the system has cached is as good as disk.
        with (layout.cluster_dir(installation.data_dir) / "postgresql.conf").open("a") as file:
            file.write("fsync = off\n")
        copy_data(installation.data_dir, data_dir)


@pytest.fixture(scope="session")
def django_db_modify_db_settings(migrated_data_dir):
    """Give each pytest process a server of its own, once a test asks for the database."""
    copy_data(migrated_data_dir, settings.RAMS_DATA_DIR)
    settings.DATABASES["default"]["TEST"]["TEMPLATE"] = layout.RECORDS_DATABASE
    with EmbeddedServer(settings.RAMS_DATA_DIR), pytest.MonkeyPatch.context() as patch:
        patch.setattr(DatabaseOperations, "sql_flush", delete_every_row)
        yield


def delete_every_row(operations, style, tables, **options):
    """After a test that commits. TRUNCATE would make new files for every table and index."""
    return [
        "SET LOCAL session_replication_role = replica",  # in which no trigger fires
        *(f"DELETE FROM {operations.quote_name(name)}" for name in {*tables} - CONSTANT_TABLES),
    ]
