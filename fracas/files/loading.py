"""Filling the stage: parsed rows go in with ids in place of names, and bad rows are set aside."""

from collections.abc import Callable
from typing import Any

from django.db import connection, models
from django.utils.translation import gettext as _

from fracas.files.cells import quote
from fracas.files.kind import Field, name_field
from fracas.files.parsing import Block
from fracas.files.stage import Stage
from fracas.files.values.moments import Day
from fracas.files.values.text import name_key


def load(stage: Stage, on_rows: Callable[[int], None]) -> None:
    kind = stage.kind
    references = [
        field
        for field in stage.parser.fields
        if isinstance(kind.model_field(field), models.ForeignKey)
    ]
    # A new part needs its type, so the type is found first.
    references.sort(key=lambda field: bool(field.creates_with))
    for block in stage.parser.blocks():
        for field in references:
            _resolve(stage, field, block)
        _complete_key(stage, block)
        columns: dict[str, list[Any]] = {"place": block.places}
        for field in kind.fields:
            if (values := block.values.get(field.name)) is not None:
                columns[kind.column(field)] = values
                if field.date_only_flag:
                    columns[field.date_only_flag] = [type(value) is Day for value in values]
        _copy(columns, skipped={fault[0] for fault in block.faults})
        stage.set_aside((block.places[i], name, message) for i, name, message in block.faults)
        stage.outcome.rows += len(block.places)
        on_rows(stage.outcome.rows)
    stage.execute("ANALYZE stage")


def _copy(columns: dict[str, list[Any]], *, skipped: set[int]) -> None:
    names = ", ".join(f'"{name}"' for name in columns)
    with connection.cursor() as cursor, cursor.copy(f"COPY stage ({names}) FROM STDIN") as copy:
        write = copy.write_row
        for index, row in enumerate(zip(*columns.values(), strict=True)):
            if index not in skipped:
                write(row)


def _complete_key(stage: Stage, block: Block) -> None:
    """Give the key its defaults, and a name its stored spelling, to match the records."""
    kind = stage.kind
    for name in kind.key:
        target = kind.model_field(kind.by_name[name])
        values = block.values.get(name) or [None] * len(block.places)
        if not target.null and (target.has_default() or target.empty_strings_allowed):
            default = target.get_default()
            block.values[name] = [default if value is None else value for value in values]
        if target.unique and kind.by_name[name].required and target is name_field(kind.model):
            spelling = stage.directory(kind.model).spelling
            block.values[name] = [value and spelling(value) for value in values]
            stage.names_in_file.update(name_key(value) for value in values if value)


def _resolve(stage: Stage, field: Field, block: Block) -> None:
    kind = stage.kind
    target = kind.model_field(field)
    assert isinstance(target, models.ForeignKey)
    scope: Any = target.get_limit_choices_to()
    directory = stage.directory(target.related_model, scope if isinstance(scope, dict) else {})
    names = block.values[field.name]
    ids = {name: directory.find(name) for name in dict.fromkeys(names) if name is not None}
    if missing := {name for name, found in ids.items() if found is None}:
        can_create = _can_create(stage, field, target.related_model)
        creates = can_create and (field.always_create or stage.options.create_missing)
        faulty = {fault[0] for fault in block.faults}
        wanted: dict[str, dict[str, Any]] = {}
        for index, name in enumerate(names):
            if name not in missing:
                continue
            values = {
                f"{other}_id": block.values[other][index] if other in block.values else None
                for other in field.creates_with
            }
            if not creates:
                noun = str(field.label or target.verbose_name)
                message = directory.unknown(name, noun=noun, can_create=can_create)
                block.faults.append((index, field.name, message))
            elif index in faulty:
                continue
            elif None in values.values():
                message = _("%(name)s is new, so the row must give its %(fields)s.") % {
                    "name": quote(name),
                    "fields": kind.labels(field.creates_with),
                }
                block.faults.append((index, field.name, message))
            else:
                wanted.setdefault(name, values | {"import_run_id": stage.run_id})
        directory.create(wanted)
        ids |= {name: directory.find(name) for name in wanted}
    block.values[field.name] = list(map(ids.get, names))


def _can_create(stage: Stage, field: Field, model: Any) -> bool:
    """Whether a name is all that the model needs, and the user may add to it."""
    given = {name_field(model).name, *field.creates_with, "kind"}
    needs_more = any(
        not (each.blank or each.has_default() or each.name in given) for each in model._meta.fields
    )
    allowed = stage.user is None or model.allows(stage.user.role, "add")
    return allowed and not needs_more and hasattr(model, "import_run")
