"""The fields of the workflow's forms, and what their terms mean."""

from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fracas.models.codes import Code
from fracas.models.failures import FailureReport
from fracas.models.notes import LONGEST_TEXT
from fracas.models.people import User
from fracas.models.problems import Problem
from fracas.services.rights import colleagues

_HINTS: dict[type[models.Model], dict[str, StrOrPromise]] = {
    FailureReport: {
        "mode": _("What was seen to go wrong."),
        "mechanism": _("The physical process, such as corrosion or fatigue."),
        "cause": _("Why it happened."),
        "detection": _("How it was noticed."),
        "delay_minutes": _("From the fleet's threshold up, it is a service failure."),
        "part_type": _("It then counts in this part type's figures too."),
        "problem": _("A group of reports that have one cause."),
        "relevant": _(
            "Choose “No” if it is no failure of the equipment, as with vandalism. It then counts "
            "nowhere."
        ),
        "chargeable": _(
            "Choose “No” if the supplier is not responsible. Demonstration tests then leave it out."
        ),
        "severity": _(
            "Significant: stops the train. Major: must be put right to keep performance. Minor: "
            "neither."
        ),
        "safety": _("“Dangerous” raises an alert."),
        "no_fault_found": _(
            "Nothing was wrong when it was tested. It still counts, unless it is not relevant."
        ),
    },
    Problem: {
        "mode": _("Its corrective actions are judged by the rate of this mode, before and after."),
        "method": _(
            "Five whys asks why until a cause can be removed. 8D adds a team's steps around that."
        ),
        "why_1": _("Why did it fail? Then ask why of each answer. Fewer than five will do."),
        "root_cause": _(
            "The cause whose removal stops the failures. Closing the problem needs it."
        ),
    },
}


class ReferenceField(forms.ModelChoiceField[FailureReport]):
    def __init__(self, **options: Any) -> None:
        super().__init__(
            FailureReport.objects.all(),
            label=_("The original's reference"),
            to_field_name="reference",
            widget=forms.TextInput({"list": "candidates", "autocomplete": "off"}),
            error_messages={"invalid_choice": _("There is no report with this reference.")},
            **options,
        )


def reason_field(*, required: bool, label: StrOrPromise = "") -> forms.CharField:
    return forms.CharField(
        label=label or _("Reason"),
        required=required,
        max_length=LONGEST_TEXT,
        widget=forms.Textarea({"rows": 2}),
    )


def time_input() -> forms.DateTimeInput:
    return forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M:%S")


def plain_field(field: Any, record: models.Model | None = None, **options: Any) -> Any:
    """A model's field with the browser's own inputs, offering what is in use or already chosen."""
    if isinstance(field, models.DateTimeField):
        options["widget"] = time_input()
    elif isinstance(field, models.DateField):
        options["widget"] = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    elif isinstance(field, models.TextField):
        options["widget"] = forms.Textarea({"rows": 3})
    elif field.is_relation:
        options["queryset"] = rows = offered(field, record)
        options["empty_label"] = _("Not given") if rows.exists() else _("There are none yet")
    elif field.choices:
        options["choices"] = [("", _("Not given")), *field.choices]
    return field.formfield(help_text=hint_of(field), **options)


def hint_of(field: Any) -> StrOrPromise:
    hint: StrOrPromise = _HINTS.get(field.model, {}).get(field.name, field.help_text)
    return hint


def offered(field: Any, record: models.Model | None) -> models.QuerySet[Any]:
    rows: models.QuerySet[Any] = field.related_model._default_manager.all()
    in_use = {
        Code: models.Q(active=True),
        User: models.Q(pk__in=colleagues()),
        Problem: models.Q(closed_at=None),
    }.get(field.related_model)
    if in_use is not None:
        rows = rows.filter(in_use | models.Q(pk=getattr(record, field.attname, None)))
    return rows.complex_filter(field.get_limit_choices_to())
