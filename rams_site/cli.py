"""The `rams` command: Django's commands, each with the database made ready for it."""

import gc
import io
import json
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from importlib.metadata import version
from typing import Any, NoReturn

from django.conf import settings
from django.core.management import BaseCommand, ManagementUtility
from django.db import OperationalError
from django.utils.module_loading import autodiscover_modules

from rams_site.errors import SetupError

# `up` is here because it connects by itself, once it knows that it can start.
WITHOUT_DATABASE = {
    "calc",
    "check",
    "collectstatic",
    "compilemessages",
    "diffsettings",
    "findstatic",
    "makemessages",
    "makemigrations",
    "sendtestemail",
    "spectacular",
    "translations",
    "up",
    "validate",
}
# These take the schema as they find it.
WITHOUT_SCHEMA = {"backup", "dbshell", "migrate", "restore", "showmigrations", "sqlmigrate"}


class Utility(ManagementUtility):
    def fetch_command(self, subcommand: str) -> BaseCommand:
        command = super().fetch_command(subcommand)
        if command.requires_system_checks or subcommand == "check":
            autodiscover_modules("admin")
        gc.freeze()
        gc.enable()
        # Wrapped at this point so that --help and a mistyped option start no database.
        command.execute = partial(execute, subcommand, command.execute)  # type: ignore[method-assign]
        return command


def execute(name: str, command: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
    try:
        with surroundings(name, checks_database=bool(options.get("databases"))):
            return command(*args, **options)
    except SetupError as error:
        fail(str(error))
    except OperationalError as error:
        fail(f"The database failed: {error}")


@contextmanager
def surroundings(name: str, *, checks_database: bool) -> Iterator[None]:
    if name in WITHOUT_DATABASE and not checks_database:
        warnings.filterwarnings("ignore", "Got an error checking a consistent migration history")
        yield
        return

    from rams_site import database

    with database.connected():
        if name not in WITHOUT_SCHEMA:
            database.prepare_schema(upgrade=settings.RAMS_EMBEDDED_DATABASE)
        with database.migration_lock() if name == "migrate" else nullcontext():
            yield


def fail(message: str) -> NoReturn:
    if "--json" in sys.argv:
        print(json.dumps({"error": message}))
    sys.exit(message)


def main() -> None:
    if os.name != "posix":
        fail("RAMS does not run on Windows itself. Run it under WSL, or with Docker Compose.")
    # Not a default: the variable may be set for some other Django project.
    os.environ["DJANGO_SETTINGS_MODULE"] = "rams_site.settings"
    if sys.argv[1:] in (["--version"], ["version"]):
        print(version("rams"))
        return
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        # Else a quotation mark in a message would end the command, after its work was done.
        sys.stdout.reconfigure(errors="backslashreplace")
    # What start-up imports lives to the end, so searching it for garbage is time lost.
    gc.disable()
    # At the default, a task that makes many objects sets off search after search of all of them.
    gc.set_threshold(20_000)
    # Work is shared out by process. Threads that spin between small matrices starve the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        Utility(["rams", *sys.argv[1:]]).execute()
        sys.stdout.flush()
    except SetupError as error:
        fail(str(error))
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)
