"""`rams migrate`: Django's, with a backup first. Every upgrade goes through it."""

from typing import Any

from django.core.management import CommandParser
from django.core.management.commands import migrate
from django.db import DatabaseError
from django.utils.translation import gettext as _

from rams_site import database
from rams_site.errors import SetupError
from rams_site.migration_order import LibrariesFirst

# Django's command has no hook for another executor.
vars(migrate)["MigrationExecutor"] = LibrariesFirst


class Command(migrate.Command):
    help = "Upgrade the database, after backing it up in the data folder."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--no-backup", action="store_true", help=_("For when you have just made your own.")
        )

    def handle(self, *args: Any, **options: Any) -> None:
        shipped, before = database.shipped_migrations(), database.applied_migrations()
        database.refuse_newer(before)
        only_looks = options["plan"] or options["check_unapplied"]
        # Naming a migration may mean going back to it.
        may_change = not shipped <= before or options["migration_name"]
        if before and may_change and not only_looks and not options["no_backup"]:
            self.back_up()
        try:
            super().handle(*args, **options)
        except DatabaseError as error:
            raise SetupError(
                _("Could not migrate the database: %(cause)s") % {"cause": error}
            ) from error
        if before and not shipped <= before and shipped <= database.applied_migrations():
            database.mark_results_stale()

    def back_up(self) -> None:
        from rams_site.backup.saving import save_in_data_folder

        try:
            path = save_in_data_folder("before-upgrade")
        except SetupError as error:
            raise SetupError(
                _(
                    "%(cause)s\nThe database was not upgraded. Mend that, or make a backup "
                    "elsewhere with `rams backup FILE` and run `rams migrate --no-backup`."
                )
                % {"cause": error}
            ) from error
        self.stderr.write(_("The database is backed up in %(file)s") % {"file": path}, str)
