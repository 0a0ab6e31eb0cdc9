"""`rams backup`: the database and its attachments, in one file."""

import os
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from rams_site import database
from rams_site.backup import latest
from rams_site.backup.answers import BackupCommand
from rams_site.backup.saving import save


class Command(BackupCommand):
    help = "Write the records, their history and the attachments to one file. RAMS may be running."

    def answer(self, **options: Any) -> dict[str, Any]:
        # An older database is backed up as it is, not upgraded.
        if not database.applied_migrations():
            database.prepare_schema(upgrade=False)
        path = Path(os.path.realpath(options["file"]))
        manifest = save(path)
        empty = _("This installation holds no records. Are RAMS_DATA_DIR and DATABASE_URL right?")
        warnings = [] if manifest.has_records else [empty]
        try:
            latest.note(path, manifest)
        except OSError as error:
            message = _("The backup is made, but the status page could not be told: %(cause)s")
            warnings.append(message % {"cause": error})
        return self.summary(path, manifest, warnings)

    def describe(self, answer: dict[str, Any]) -> str:
        return _("Backed up to %(file)s (rows: %(rows)s, files: %(files)s).") % answer
