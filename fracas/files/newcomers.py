"""Finishing the records that were created because rows named them."""

from typing import Any

from django.apps import apps
from django.db import models
from django.utils.translation import gettext as _

from fracas.files.errors import with_option
from fracas.files.kind import name_field
from fracas.files.stage import Stage
from fracas.models.register import Equipment, Membership
from fracas.services import lineage


def settle(stage: Stage) -> None:
    """Drop what only rejected rows named, and put new equipment into its rows' fleet."""
    users: dict[Any, list[str]] = {}
    for field in stage.parser.fields:
        target = stage.kind.model_field(field)
        if isinstance(target, models.ForeignKey) and hasattr(target.related_model, "import_run"):
            users.setdefault(target.related_model, []).append(stage.kind.column(field))
    users.pop(stage.kind.model, None)
    if stage.fetch("SELECT FROM rejection LIMIT 1"):
        _drop_unused(stage, users)
    if Equipment in users:
        _place_equipment(stage, users[Equipment][0])
    for model in apps.get_models():
        if model in users:
            new = model._base_manager.filter(import_run=stage.run_id).order_by()
            names = list(new.values_list(name_field(model).name, flat=True))
            stage.outcome.note_created(model._meta.verbose_name_plural, names)


def _drop_unused(stage: Stage, users: dict[Any, list[str]]) -> None:
    # A part goes before its type, which stays while any part that was kept has it.
    for model in sorted(users, key=lambda model: -sum(f.is_relation for f in model._meta.fields)):
        unused = [f'NOT EXISTS (SELECT FROM stage WHERE "{name}" = t.id)' for name in users[model]]
        unused += [
            f"NOT EXISTS (SELECT FROM {link.related_model._meta.db_table}"
            f' WHERE "{link.field.column}" = t.id)'
            for link in model._meta.related_objects
            if link.related_model in users
        ]
        stage.execute(
            f"DELETE FROM {model._meta.db_table} t"
            f" WHERE import_run_id = %s AND {' AND '.join(unused)}",
            [stage.run_id],
        )


def _place_equipment(stage: Stage, equipment: str) -> None:
    new = list(Equipment.objects.filter(import_run=stage.run_id).values_list("id", flat=True))
    fleet = next((field for field in stage.parser.fields if field.name == "fleet"), None)
    if fleet is None:
        if new:
            message = _("The new equipment is in no fleet, as the rows give none.")
            stage.notes.add(with_option(message, "--set fleet=NAME"))
            lineage.refresh(new)
        return
    column = stage.kind.column(fleet)
    if new:
        Membership.objects.bulk_create(
            Membership(equipment_id=equipment_id, fleet_id=fleet_id, import_run_id=stage.run_id)
            for equipment_id, fleet_id in stage.fetch(
                f"""SELECT DISTINCT ON ({equipment}) {equipment}, {column} FROM stage
                WHERE {equipment} = ANY(%s) AND {column} IS NOT NULL ORDER BY {equipment}, place""",
                [new],
            )
        )
        lineage.refresh(new)
    stage.warn_where(
        _("Some equipment was never in the fleet that its row gives. It counts in its own."),
        f"""SELECT place FROM stage s WHERE s.{equipment} IS NOT NULL AND s.{column} IS NOT NULL
        AND NOT EXISTS (SELECT FROM fracas_lineage l
            WHERE l.equipment_id = s.{equipment} AND l.fleet_id = s.{column})""",
    )
