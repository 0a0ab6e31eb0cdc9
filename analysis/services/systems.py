"""Storing a system model and its versions."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from analysis import wording
from analysis.methods.messages import Refusal
from analysis.models.systems import SystemBinding, SystemModel, SystemVersion
from analysis.systems.kind import Definition, dumped, kind_of
from analysis.systems.rates import named_records, users_of
from analysis.systems.sources import sources_in
from fracas.models.people import User
from fracas.services.refusals import Overtaken, require
from fracas.services.writing import writing


def checked(kind_name: str, given: Any) -> Any:
    """The definition, if it is well formed and the records that it names exist."""
    try:
        kind = kind_of(kind_name)
        definition = kind.parse(given)
        named_records(users_of(definition))
        kind.check(definition)
    except Refusal as refusal:
        raise ValidationError({"definition": wording.text(refusal.message)}) from refusal
    return definition


def save_model(
    model: SystemModel, definition: Any = None, *, reason: str = "", user: User | None
) -> SystemModel:
    """A definition that differs from the latest becomes the next version.

    `model.version` must be the version that the writer started from.
    """
    require(user, SystemModel.writers)
    is_new = model._state.adding
    given = checked(model.kind, definition) if is_new or definition is not None else None
    with writing(user):
        latest = None if is_new else _latest(model)
        model.full_clean()
        if given is None or (latest and latest.definition == dumped(given)):
            model.save()
            return model
        version = SystemVersion(definition=dumped(given), reason=reason.strip(), author=user)
        version.clean_fields(exclude=["model", "number", "author", "saved_at"])
        version.number = model.version = latest.number + 1 if latest else 1
        model.save()
        version.model = model
        version.save()
        _bind(model, given)
    return model


def _latest(model: SystemModel) -> SystemVersion:
    latest = SystemModel.objects.select_for_update(no_key=True).get(pk=model.pk).latest
    if latest.number != model.version:
        raise Overtaken(
            _("Version %(number)s was saved by %(author)s after you began. Nothing was stored.")
            % {"number": latest.number, "author": latest.author or _("the system")}
        )
    return latest


def _bind(model: SystemModel, definition: Definition) -> None:
    named = {tuple(source.named.items()) for _name, source in sources_in(definition)} - {()}
    model.bindings.all().delete()
    SystemBinding.objects.bulk_create(
        SystemBinding(model=model, **{f"{field}_id": key for field, key in one}) for one in named
    )
