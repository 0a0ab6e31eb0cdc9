"""What the status page says of how RAMS is set up: its backups, its address and its mail."""

import shlex
import sys
from pathlib import Path

from django.conf import settings

from fracas.kit.panels import Context
from fracas.models.alerts import AlertMail
from fracas.site_address import is_loopback
from fracas.times import DAY
from rams_site.backup import latest

OLD_BACKUP_DAYS = 7


def backups() -> Context:
    backup = latest.noted()
    program = Path(sys.executable).with_name("rams")
    words = [
        f"RAMS_DATA_DIR={shlex.quote(str(settings.RAMS_DATA_DIR))}",
        f"RAMS_TIME_ZONE={shlex.quote(settings.TIME_ZONE)}",
        shlex.quote(str(program)) if program.exists() else "rams",
    ]
    return {
        "latest": backup,
        "is_old": backup and backup.age_seconds > OLD_BACKUP_DAYS * DAY,
        "command": " ".join(words),
    }


def site() -> Context:
    held_up = AlertMail.objects.filter(waiting=True).exclude(error="")
    return {
        "address": settings.RAMS_BASE_URL,
        "is_loopback": is_loopback(settings.RAMS_BASE_URL),
        "is_encrypted": settings.RAMS_BASE_URL.startswith("https:"),
        "zone": settings.TIME_ZONE,
        "sender": settings.DEFAULT_FROM_EMAIL if settings.RAMS_SEND_MAIL else "",
        "mail_error": held_up.order_by("pk").values_list("error", flat=True).last(),
    }
