"""Storing equipment rows, each of which is both a piece of equipment and a membership."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from django.db import transaction
from django.utils.timezone import now
from django.utils.translation import gettext as _

from fracas.files.errors import FileRefused
from fracas.files.stage import Rejection, Stage
from fracas.files.storing import remember
from fracas.files.values.text import name_key
from fracas.models.register import DAWN, Equipment, Membership
from fracas.services import lineage

# Each loop is found by a trial write of the whole file.
_MOST_LOOPS = 10
_OWN = {
    "type_id": "type",
    "in_service": "in_service",
    "retired": "retired",
    "hours_per_day": "hours_per_day",
    "description": "description",
}


@dataclass
class Entry:
    place: int
    tag: str
    target: int | None
    fleet_id: int | None
    parent: str | None
    since: datetime | None
    own: dict[str, Any]


def store_register(stage: Stage) -> None:
    lineage.lock_register()
    stage.match()
    stage.reject(_disagreements(stage, _entries(stage)))
    _share_values(stage)
    stage.check_constraints()
    for _attempt in range(_MOST_LOOPS):
        stage.reject(_orphans(stage, _entries(stage)))
        entries = _entries(stage)
        ids = dict(stage.directory(Equipment).ids)
        with transaction.atomic():
            loops = _write(stage, entries, ids)
            transaction.set_rollback(bool(loops))
        if not loops:
            return
        stage.reject(loops)
    message = _("The parents make too many loops to list. One of them: %(loop)s")
    raise FileRefused(message % {"loop": loops[0][2]})


def _entries(stage: Stage) -> list[Entry]:
    rows = stage.fetch(
        f"SELECT place, tag, target, fleet, parent, since, {', '.join(_OWN)} FROM stage ORDER BY 1"
    )
    entries = [Entry(*row[:6], own=dict(zip(_OWN, row[6:], strict=True))) for row in rows]  # type: ignore[misc]
    directory = stage.directory(Equipment)
    tags = {entry.tag for entry in entries}
    spellings = {name_key(entry.tag): entry.tag for entry in reversed(entries)}
    for entry in entries:
        if entry.parent and entry.parent not in tags:
            stored = directory.spelling(entry.parent)
            is_stored = stored in directory.ids
            entry.parent = stored if is_stored else spellings.setdefault(name_key(stored), stored)
    return entries


def _disagreements(stage: Stage, entries: list[Entry]) -> list[Rejection]:
    """Rows for one tag may differ in where it was from which date, and in nothing else."""
    first: dict[tuple[Any, ...], tuple[Any, int]] = {}
    rejections = []
    for entry in entries:
        facts: dict[tuple[Any, ...], Any] = {
            (field, entry.tag): entry.own[column]
            for column, field in _OWN.items()
            if entry.own[column] is not None
        }
        facts["fleet", entry.tag, entry.since] = entry.fleet_id
        facts["parent", entry.tag, entry.since] = entry.parent
        clash = next((key for key in facts if key in first and first[key][0] != facts[key]), None)
        if clash:
            message = _("This row and %(other)s are the same record, but disagree.")
            other = stage.parser.describe(first[clash][1])
            rejections.append((entry.place, clash[0], message % {"other": other}))
        elif entry.parent == entry.tag:
            rejections.append((entry.place, "parent", _("Equipment cannot be its own parent.")))
        else:
            for key, value in facts.items():
                first.setdefault(key, (value, entry.place))
    return rejections


def _share_values(stage: Stage) -> None:
    """What one row says about a piece of equipment holds for its other rows too."""
    stage.execute(
        f"""UPDATE stage s SET {", ".join(f"{name} = shared.{name}" for name in _OWN)}
        FROM (SELECT tag, {", ".join(f"max({name}) AS {name}" for name in _OWN)}
            FROM stage GROUP BY tag HAVING count(*) > 1) shared
        WHERE shared.tag = s.tag"""
    )


def _orphans(stage: Stage, entries: list[Entry]) -> list[Rejection]:
    """Rows whose parent is neither stored nor in a good row. A rejected one is never made up."""
    directory = stage.directory(Equipment)
    rows_left = Counter(entry.tag for entry in entries)
    children: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.parent is not None and entry.parent not in directory.ids:
            children[entry.parent].append(entry)
    absent = [tag for tag in children if tag not in rows_left]
    rejections = []
    while absent:
        tag = absent.pop()
        if name_key(tag) in stage.names_in_file:
            message = _("The row of its parent, %(tag)s, was rejected.") % {"tag": tag}
        elif stage.options.create_missing:
            continue
        else:
            message = directory.unknown(tag, noun=_("equipment"), can_create=True)
        for child in children[tag]:
            rejections.append((child.place, "parent", message))
            rows_left[child.tag] -= 1
            if not rows_left[child.tag]:
                absent.append(child.tag)
    return rejections


def _write(stage: Stage, entries: list[Entry], ids: dict[str, int]) -> list[Rejection]:
    """Store the rows and count them, or return those that would make the tree a loop."""
    edited = {row[0] for row in stage.fetch(stage.changed("target"))}
    _write_equipment(stage, entries, ids)
    try:
        moved = _write_memberships(stage, entries, ids)
    except lineage.LoopError as loop:
        inside = loop.equipment_ids
        blamed = [
            e for e in entries if ids[e.tag] in inside and e.parent and ids[e.parent] in inside
        ]
        if not blamed:
            raise
        return [(entry.place, "parent", " ".join(loop.messages)) for entry in blamed]
    seen = set()
    for entry in entries:
        is_first = entry.tag not in seen
        seen.add(entry.tag)
        move = moved.get(entry.place)
        if (is_first and entry.target is None) or (move == "created" and entry.target is None):
            stage.outcome.created += 1
        elif move or (is_first and entry.target in edited):
            stage.outcome.updated += 1
        else:
            stage.outcome.unchanged += 1
    return []


def _write_equipment(stage: Stage, entries: list[Entry], ids: dict[str, int]) -> None:
    remember(stage, Equipment, stage.changed("target"))
    stage.execute(
        f"""UPDATE {stage.table} t SET {", ".join(f"{name} = m.{name}" for name in _OWN)}
        FROM merged m WHERE t.id = m.target AND m.place IN ({stage.changed()})"""
    )
    names = ", ".join(f'"{name}"' for name in stage.model_fields)
    ids |= dict(
        stage.fetch(
            f"""INSERT INTO {stage.table} ({names}) SELECT DISTINCT ON (tag) {names}
            FROM merged WHERE target IS NULL ORDER BY tag RETURNING tag, id"""
        )
    )
    missing = {e.parent: e for e in reversed(entries) if e.parent and e.parent not in ids}
    parents = Equipment.objects.bulk_create(
        Equipment(tag=tag, import_run_id=stage.run_id) for tag in missing
    )
    ids |= {parent.tag: parent.pk for parent in parents}
    Membership.objects.bulk_create(
        Membership(equipment_id=ids[tag], fleet_id=child.fleet_id, import_run_id=stage.run_id)
        for tag, child in missing.items()
        if child.fleet_id
    )
    stage.outcome.note_created(Equipment._meta.verbose_name_plural, list(missing))


def _write_memberships(stage: Stage, entries: list[Entry], ids: dict[str, int]) -> dict[int, str]:
    """Return what each row did to a membership, by its place, if it did anything."""
    history: dict[int, dict[datetime, Membership]] = defaultdict(dict)
    for stored in Membership.objects.filter(equipment__in=[ids[entry.tag] for entry in entries]):
        history[stored.equipment_id][stored.since or DAWN] = stored
    tree = lineage.Tree([owner for owner, places in history.items() if set(places) != {DAWN}])
    given = {field.name for field in stage.parser.fields}
    clears = given if stage.options.clear_empty else set()
    moved: dict[int, str] = {}
    new, changed, followers = [], [], []
    for entry in sorted(entries, key=lambda entry: entry.since or DAWN):
        places, since = history[ids[entry.tag]], entry.since or DAWN
        fleet_id, parent_id = entry.fleet_id, ids[entry.parent] if entry.parent else None
        if not entry.since and _restates(tree, places, fleet_id, parent_id):
            continue
        if (membership := places.get(since)) is None:
            # A file of transfers with no parent column takes no car out of its trainset.
            earlier = places.get(max((at for at in places if at < since), default=since))
            if earlier and "parent" not in given:
                parent_id = earlier.parent_id
            if earlier and "fleet" not in given and parent_id is None:
                fleet_id = earlier.fleet_id
            if fleet_id or parent_id or entry.since:
                places[since] = Membership(
                    equipment_id=ids[entry.tag],
                    fleet_id=fleet_id,
                    parent_id=parent_id,
                    since=entry.since,
                    import_run_id=stage.run_id,
                )
                new.append(places[since])
                moved[entry.place] = "created"
            continue
        parent_id = parent_id or (None if "parent" in clears else membership.parent_id)
        fleet_id = fleet_id or (None if "fleet" in clears else membership.fleet_id)
        if parent_id and parent_id == membership.parent_id and fleet_id and not membership.fleet_id:
            followers.append((entry, membership))
        elif (fleet_id, parent_id) != (membership.fleet_id, membership.parent_id):
            membership.fleet_id, membership.parent_id = fleet_id, parent_id
            changed.append(membership)
            moved[entry.place] = "updated"
    Membership.objects.bulk_create(new, batch_size=5000)
    _update(stage, changed)
    for entry, membership in (strays := _strays(followers)):
        membership.fleet_id = entry.fleet_id
        moved[entry.place] = "updated"
    _update(stage, [membership for _entry, membership in strays])
    created = Equipment.objects.filter(import_run=stage.run_id).values_list("id", flat=True)
    lineage.refresh(
        {*created, *(ids[entry.tag] for entry in entries if entry.place in moved)},
        before_following=partial(_remember, stage),
    )
    return moved


def _restates(
    tree: lineage.Tree,
    places: dict[datetime, Membership],
    fleet_id: int | None,
    parent_id: int | None,
) -> bool:
    """Whether a row with no date only lists equipment where a dated move put it, first or last.

    Such a row must not rewrite where the equipment was before.
    """
    return any(
        place.since
        and place.pk
        and parent_id in (None, place.parent_id)
        and fleet_id
        in (None, *(tree.fleet_at(place.equipment_id, at) for at in (place.since, now())))
        for place in ([places[min(places)], places[max(places)]] if places else [])
    )


def _strays(followers: list[tuple[Entry, Membership]]) -> list[tuple[Entry, Membership]]:
    """Of the stored members that follow their parent, those whose row gives another fleet."""
    owners = {membership.equipment_id for _entry, membership in followers}
    tree = lineage.Tree(owners)
    # A row with no date may as well give the fleet that the parent has moved to since.
    followers = [
        (entry, membership)
        for entry, membership in followers
        if entry.since or tree.fleet_at(membership.equipment_id, now()) != entry.fleet_id
    ]
    wanted: dict[int | None, int | None] = {
        membership.pk: entry.fleet_id for entry, membership in followers
    }
    for owner in owners:
        tree.places[owner] = [
            place._replace(fleet_id=wanted.get(place.membership_id, place.fleet_id))
            for place in tree.places[owner]
        ]
    following = set(tree.follow_parents(owners))
    return [pair for pair in followers if pair[1].pk not in following]


def _update(stage: Stage, memberships: list[Membership]) -> None:
    if memberships:
        _remember(stage, [membership.pk for membership in memberships])
        Membership.objects.bulk_update(memberships, ["fleet", "parent"], batch_size=500)


def _remember(stage: Stage, membership_ids: list[int | None]) -> None:
    """Those that this import made are removed by its undo, and have nothing to go back to."""
    earlier = (
        f"SELECT id FROM {Membership._meta.db_table}"
        " WHERE id = ANY(%s) AND import_run_id IS DISTINCT FROM %s"
    )
    remember(stage, Membership, earlier, [membership_ids, stage.run_id])
