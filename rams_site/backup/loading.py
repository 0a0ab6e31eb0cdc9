"""Putting a backup's tables in place of the database's, inside the caller's transaction."""

from typing import Any

from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import connection
from django.utils.translation import gettext as _

from rams_site import database
from rams_site.backup import archive, catalogue
from rams_site.backup.archive import Backup
from rams_site.backup.catalogue import quoted, run
from rams_site.migration_order import LibrariesFirst


def load(backup: Backup) -> list[str]:
    """Return the backup's tables that were left out, since no migration makes them."""
    saved = backup.manifest.tables
    wanted = set(backup.manifest.migrations)
    tables = catalogue.tables()
    # A schema that fits is kept, and with it the views and grants that a site has added.
    if database.applied_migrations() != wanted or _misfits(tables, backup):
        _drop_schema(list(tables))
        executor = LibrariesFirst(connection, _settle)
        executor.migrate(database.nodes_of(executor.loader, wanted))
        tables = catalogue.tables()
        if misfits := _misfits(tables, backup):
            raise backup.damaged(
                _("These tables are not as its migrations make them: %(tables)s.")
                % {"tables": ", ".join(misfits)}
            )
    _fill(list(tables), backup)
    if not database.shipped_migrations() <= wanted:
        call_command(_Migrate(), interactive=False, verbosity=0)
    return sorted(set(saved) - set(tables))


def _misfits(tables: dict[str, list[str]], backup: Backup) -> list[str]:
    saved = backup.manifest.tables
    return [
        name
        for name, columns in tables.items()
        if name not in saved
        or sorted(saved[name].columns) != sorted(columns)
        or set(saved[name].sequences) != set(catalogue.sequences(name))
    ]


def _drop_schema(tables: list[str]) -> None:
    """Without CASCADE, so that nothing of the site's own goes unnoticed."""
    if tables:
        functions = catalogue.functions()
        run(f"DROP TABLE {quoted(*tables)}")
        if functions:
            run(f"DROP FUNCTION {', '.join(functions)}")


def _settle(*progress: Any) -> None:
    """Run the checks that a migration's commit would: a table with any waiting cannot change."""
    connection.check_constraints()


class _Migrate(migrate.Command):
    def migration_progress_callback(self, *progress: Any, **options: Any) -> None:
        _settle()


def _fill(tables: list[str], backup: Backup) -> None:
    # A foreign key would queue a check for every row in the server's memory, and only a superuser
    # may switch one off. Made afresh, each is checked in one pass; an index is built so too.
    remade = catalogue.indexes_and_foreign_keys(tables)
    for drop, _make in reversed(remade):
        run(drop)
    for name in tables:
        run(f"ALTER TABLE {quoted(name)} DISABLE TRIGGER USER")
    run(f"TRUNCATE {quoted(*tables)}")
    for name in tables:
        _fill_table(name, backup)
        run(f"ALTER TABLE {quoted(name)} ENABLE TRIGGER USER")
    run(f"ANALYZE {quoted(*tables)}")
    for _drop, make in remade:
        run(make)


def _fill_table(name: str, backup: Backup) -> None:
    table = backup.manifest.tables[name]
    with connection.connection.cursor() as cursor:
        # FREEZE spares the first readers from rewriting every page.
        statement = f"COPY {quoted(name)} ({quoted(*table.columns)}) FROM STDIN (FREEZE)"
        with cursor.copy(statement) as copy:
            for chunk in backup.chunks(archive.table_member(name)):
                copy.write(chunk)
        if cursor.rowcount != table.rows:
            raise backup.damaged(
                _("%(table)s has %(found)s rows, and should have %(rows)s.")
                % {"table": name, "found": cursor.rowcount, "rows": table.rows}
            )
    for column, sequence in catalogue.sequences(name).items():
        # By itself, setval would outlast a rollback. RESTART gives it a new file to write to.
        run(f"ALTER SEQUENCE {sequence} RESTART")
        run("SELECT setval(%s, %s, %s)", sequence, *table.sequences[column])
