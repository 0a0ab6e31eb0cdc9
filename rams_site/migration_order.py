"""The order in which migrations run, where their dependencies leave a choice."""

from collections.abc import Iterable
from typing import Any

from django.db.migrations.executor import MigrationExecutor

# `admin` is here because its log refers to our users.
_LAST = ["fracas", "admin", "analysis"]


class LibrariesFirst(MigrationExecutor):
    """Each step costs in proportion to the models made before it, and most models are ours."""

    def migration_plan(self, targets: Iterable[Any], clean_start: bool = False) -> Any:
        def turn(target: tuple[str, str | None]) -> int:
            return _LAST.index(target[0]) if target[0] in _LAST else -1

        return super().migration_plan(sorted(targets, key=turn), clean_start)
