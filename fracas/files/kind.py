"""Kinds of file. A kind lists its fields; its model gives their types and rules.

A module in `fracas.files.kinds`, or in any other app's `files` package, offers kinds in a list
called KINDS. Each gets import, export, a template and undo.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, ClassVar

from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.db import models
from django.utils.translation import gettext as _

from fracas.discovery import collect
from fracas.files.errors import FileRefused
from fracas.files.storing import write
from fracas.models.base import Record

if TYPE_CHECKING:
    from fracas.files.stage import Stage
    from fracas.models.people import User


@dataclass(frozen=True, eq=False)
class Field:
    """A column of a file."""

    name: str
    # Other headings for it, best first, set apart by "|".
    synonyms: str = ""
    required: bool = False
    example: str = ""
    # The model's field, where that has another name.
    attribute: str = ""
    # For a column that the model lacks: a field like it. The kind's own steps then use it.
    like: Any = None
    label: Any = ""
    # Further spellings of each choice, set apart by "|".
    words: Mapping[str, str] = field(default_factory=dict)
    # Units that may stand beside a number or in its heading, the longer spellings first.
    units: tuple[str, ...] = ()
    # A last step for a value that is not empty. It may raise ValidationError.
    tidy: Callable[[Any], Any] | None = None
    # Any day stands for the first of its month.
    month: bool = False
    # The model's field that records that only a date was given.
    date_only_flag: str = ""
    # For a reference: create what it names even without `create_missing`.
    always_create: bool = False
    # For a reference: the fields, by name, whose values a new record takes.
    creates_with: tuple[str, ...] = ()


class Kind:
    """Subclass it, set the attributes, and override a step only where the model is not enough."""

    name: ClassVar[str]
    label: ClassVar[Any]
    description: ClassVar[Any] = ""
    # Kinds are listed in this order, which is one that they can be imported in.
    order: ClassVar[int] = 100
    model: ClassVar[type[Record]]
    fields: ClassVar[Sequence[Field]]
    # The fields that tell one record from another.
    key: ClassVar[Sequence[str]]
    # Fields of which each row needs at least one.
    one_of: ClassVar[Sequence[str]] = ()
    # The field that is counted in the row's `unit`, which its column's heading may name.
    quantity: ClassVar[str] = ""
    # Columns of the model that are written with a row, but are no reason to write it.
    incidental: ClassVar[Sequence[str]] = ()
    # SQL for columns of the model that follow from the others, which it reads from `m`.
    derived: ClassVar[Mapping[str, str]] = {}
    # The field to name for a constraint, by its name, where its own fields would mislead.
    blame: ClassVar[Mapping[str, str]] = {}
    # A service, `staticmethod(save_thing)`, to call for each row in place of writing in bulk.
    save: ClassVar[Callable[..., Any] | None] = None
    # Whether every fault is found before writing, so that a trial need not write.
    checks_suffice: ClassVar[bool] = False

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    def model_field(self, field: Field) -> "models.Field[Any, Any]":
        found = field.like or self.model._meta.get_field(field.attribute or field.name)
        assert isinstance(found, models.Field)
        return found

    def column(self, field: Field) -> str:
        """The field's column in the stage."""
        return field.name if field.like else str(self.model_field(field).column)

    def label_of(self, field: Field) -> str:
        label = str(field.label or self.model_field(field).verbose_name)
        return label[:1].upper() + label[1:]

    def labels(self, names: Iterable[str]) -> str:
        """A name that is no field's, as a service's refusal may give, stands as it is."""
        known = self.by_name
        return ", ".join(self.label_of(known[name]) if name in known else name for name in names)

    def may_import(self, user: "User") -> bool:
        return self.model.allows(user.role, "add") and self.model.allows(user.role, "change")

    def require_importer(self, user: "User | None") -> None:
        """A command that is run with no user may import anything."""
        if user and not self.may_import(user):
            raise PermissionDenied(_("Your role may not import %(kind)s.") % {"kind": self.label})

    def store(self, stage: "Stage") -> None:
        """Check the staged rows against one another and the records, and write the good ones."""
        stage.drop_repeats()
        stage.match()
        stage.check_constraints()
        self.check(stage)
        write(stage)

    def check(self, stage: "Stage") -> None:
        """Reject the rows that break a rule that the model's constraints do not hold."""

    def export_for(
        self, user: "User | None", records: "models.QuerySet[Any]"
    ) -> Iterable[Sequence[object]]:
        """Override this where the rows draw on other records, which the user may not see."""
        return self.export_rows(records)

    def export_rows(self, records: "models.QuerySet[Any]") -> Iterable[Sequence[object]]:
        paths = [self.export_path(field) for field in self.fields]
        rows: Iterable[Sequence[object]] = (
            records.order_by(*(self.export_path(self.by_name[name]) for name in self.key))
            .values_list(*paths)
            .iterator(chunk_size=5000)
        )
        return rows

    def export_path(self, field: Field) -> Any:
        """What `values_list` reads the field from."""
        target = self.model_field(field)
        if field.like:
            return models.Value(None, models.TextField())
        if isinstance(target, models.ForeignKey):
            return f"{target.name}__{name_field(target.related_model).name}"
        return target.name

    def before_undo(self, run_id: int) -> Callable[[], None]:
        """Take any locks, and return what to do once the records are put back."""
        return lambda: None


def name_field(model: Any) -> "models.CharField[Any, Any]":
    """The field that files refer to a model's records by: its first unique text, or `name`."""
    texts = [field for field in model._meta.fields if isinstance(field, models.CharField)]
    return next((field for field in texts if field.unique), None) or model._meta.get_field("name")


@cache
def kinds() -> dict[str, Kind]:
    others = [
        f"{app.name}.files"
        for app in apps.get_app_configs()
        if app.name != "fracas"
        and any(issubclass(model, Record) for model in app.get_models())
        and find_spec(f"{app.name}.files")
    ]
    found = collect("KINDS", "fracas.files.kinds", *others)
    return {kind.name: kind for kind in sorted(found, key=lambda kind: (kind.order, kind.name))}


def kind_named(name: str) -> Kind:
    if found := kinds().get(name.lower().replace("-", "_")):
        return found
    raise FileRefused(
        _("There is no kind of file called “%(name)s”. The kinds are: %(kinds)s.")
        % {"name": name, "kinds": ", ".join(kinds())}
    )
