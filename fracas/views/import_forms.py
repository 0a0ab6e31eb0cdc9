"""The forms of the import page."""

from dataclasses import replace
from typing import Any

from django import forms
from django.core.files.base import ContentFile
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas.files.exporting import need
from fracas.files.kind import Field, kind_named, kinds
from fracas.files.matching import missing_fields, split_columns
from fracas.files.options import ALL_FIELDS, Options
from fracas.files.reading.encodings import ENCODINGS
from fracas.files.values.dates import date_orders
from fracas.files.values.numbers import decimal_marks
from fracas.models.imports import ImportRun
from fracas.models.people import User

_DETECT = ("", _("Detect"))
_SEPARATORS = [_DETECT, (",", _("Comma")), (";", _("Semicolon")), ("tab", _("Tab")), ("|", "|")]
_SETTINGS = ["header_row", "encoding", "separator"]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label=_("What the file holds"))
    file = forms.FileField(
        label=_("File"), required=False, help_text=_("CSV, TSV, XLSX, XLS, ODS or JSON.")
    )
    cells = forms.CharField(
        label=_("Or paste cells"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 4, "wrap": "off"}),
        help_text=_("Copy them from a spreadsheet with their header. Up to a few thousand rows."),
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        allowed = [(name, kind.label) for name, kind in kinds().items() if kind.may_import(user)]
        self.fields["kind"] = forms.ChoiceField(
            label=self.fields["kind"].label, choices=[("", gettext("Choose…")), *allowed]
        )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        is_pasted = bool(data.get("cells", "").strip())
        if not self.errors and is_pasted == bool(data["file"]):
            raise forms.ValidationError(gettext("Choose a file or paste cells, one or the other."))
        if is_pasted:
            data["file"] = ContentFile(data["cells"].encode("utf-8-sig"), gettext("Pasted cells"))
        return data


class ChoicesForm(forms.Form):
    """Which column holds which field, and how the file is read."""

    create_missing = forms.BooleanField(
        label=_("Create the fleets, equipment, types and codes that rows name"), required=False
    )
    clear_empty = forms.BooleanField(
        label=_("Let an empty cell erase what a stored record has"), required=False
    )
    header_row = forms.IntegerField(
        label=_("Header row"),
        required=False,
        min_value=1,
        widget=forms.NumberInput({"placeholder": _("Detect")}),
    )
    save_as = forms.CharField(
        label=_("Save these choices for the next file, as"), required=False, max_length=200
    )

    def __init__(self, data: Any = None, *, run: ImportRun) -> None:
        super().__init__(data)
        self.run, self.kind, self.options = run, kind_named(run.kind), Options(**run.options)
        self.cells = dict(run.preview.get("columns", []))
        self.initial = {**run.options, "save_as": run.preview.get("mapping", "")}
        self._add("encoding", _("Encoding"), [_DETECT, *ENCODINGS.items()], self.options.encoding)
        self._add("separator", _("Separator"), _SEPARATORS, self.options.separator)
        if len(sheets := run.preview.get("sheets", [])) > 1:
            self.fields["sheets"] = forms.MultipleChoiceField(
                label=_("Sheets"),
                choices=[(name, name) for name in sheets],
                required=False,
                widget=forms.CheckboxSelectMultiple,
                help_text=_("With none ticked, every sheet with these columns is read."),
            )
        for field in self.kind.fields if self.cells else ():
            self._add_field(field)
        self.question = self._add_question()

    def _add(self, name: str, label: Any, choices: list[Any], initial: str) -> None:
        if initial not in dict(choices):
            choices = [*choices, (initial, initial)]
        self.fields[name] = forms.ChoiceField(label=label, choices=choices, required=False)
        self.initial[name] = initial

    def _add_field(self, field: Field) -> None:
        name, label = field.name, self.kind.label_of(field)
        choices = [(column, column) for column in self.cells]
        chosen = self.options.mapping.get(name, self.run.outcome.get("columns", {}).get(name, ""))
        parts = split_columns(chosen, list(self.cells))
        is_moment = isinstance(self.kind.model_field(field), models.DateTimeField)
        day, time = parts if is_moment and len(parts) == 2 else (chosen, "")
        self._add(f"map-{name}", label, [("", "–"), *choices], day)
        if is_moment:
            no_time = ("", gettext("No time"))
            title = gettext("%(field)s: time of day") % {"field": label}
            self._add(f"time-{name}", title, [no_time, *choices], time)
        self._add_values(field, label)
        for option, title, answers in [
            ("date_order", gettext("%(field)s: order of day and month"), date_orders()),
            ("decimal", gettext("%(field)s: decimal mark"), decimal_marks()),
        ]:
            given = getattr(self.options, option)
            if name in given:
                self._add(
                    f"{option}-{name}",
                    title % {"field": label},
                    [_DETECT, *answers.items()],
                    given[name],
                )
        for key, each in self.fields.items():
            if key.endswith(f"-{name}"):
                each.widget.attrs["aria-label"] = each.label

    def _add_values(self, field: Field, label: str) -> None:
        """Its fixed value, and the values that are read as empty."""
        name, fixed = field.name, self.options.constants.get(field.name, "")
        title = gettext("%(field)s: fixed value") % {"field": label}
        if choices := self.kind.model_field(field).flatchoices:
            self._add(f"set-{name}", title, [("", "–"), *choices], fixed)
        else:
            self._add_text(f"set-{name}", title, fixed)
        title = gettext("%(field)s: means none") % {"field": label}
        self._add_text(f"blank-{name}", title, "; ".join(self.options.blanks.get(name, [])))

    def _add_text(self, name: str, label: str, initial: str) -> None:
        self.fields[name] = forms.CharField(label=label, required=False)
        self.initial[name] = initial

    def _add_question(self) -> str:
        """Offer the answers to what the check could not decide, with none chosen."""
        refusal = self.run.refusal
        if "option" not in refusal:
            return ""
        name = "-".join(filter(None, [refusal["option"], refusal["field"]]))
        self.fields[name] = forms.ChoiceField(
            label=_("Which is it?"),
            choices=refusal["choices"],
            required=False,
            widget=forms.RadioSelect,
        )
        return name

    def question_field(self) -> forms.BoundField | None:
        return self[self.question] if self.question else None

    def settings(self) -> list[forms.BoundField]:
        answers = [name for name in self.fields if name.startswith(("date_order-", "decimal-"))]
        names = [name for name in (*_SETTINGS, *answers) if name in self.fields]
        return [self[name] for name in names if name != self.question]

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for field in self.kind.fields if self.cells else ():
            inputs = {
                prefix: self[key]
                for prefix in ("map", "time", "set", "blank")
                if (key := f"{prefix}-{field.name}") in self.fields
            }
            needed = need(self.kind, field)
            rows.append(
                {
                    "label": self.kind.label_of(field),
                    "need": needed,
                    "cells": self.cells.get(inputs["map"].value(), []),
                    "in_use": bool(needed or inputs["map"].value() or inputs["set"].value()),
                    **inputs,
                }
            )
        return rows

    def has_unused_fields(self) -> bool:
        return not all(row["in_use"] for row in self.rows())

    def lacks_a_column(self) -> bool:
        given = {name for name, text in self.options.mapping.items() if text}
        return bool(self.cells and missing_fields(self.kind, {*given, *self.options.constants}))

    def chosen(self) -> Options:
        data = self.cleaned_data

        def by_field(prefix: str) -> dict[str, str]:
            values = {name: data.get(f"{prefix}-{name}", "") for name in self.kind.by_name}
            return {name: value for name, value in values.items() if value}

        def answers(option: str) -> dict[str, str]:
            given = getattr(self.options, option)
            return {key: given[key] for key in given if key == ALL_FIELDS} | by_field(option)

        days, times = by_field("map"), by_field("time")
        mapping = {name: "" for name in self.kind.by_name if self.cells}
        mapping |= {
            name: "+".join(filter(None, [day, times.get(name)])) for name, day in days.items()
        }
        return replace(
            self.options,
            mapping=mapping,
            constants=by_field("set"),
            blanks={
                name: [word.strip() for word in text.split(";")]
                for name, text in by_field("blank").items()
            },
            sheets=data.get("sheets", []),
            date_order=answers("date_order"),
            decimal=answers("decimal"),
            **{name: data[name] for name in ("create_missing", "clear_empty", *_SETTINGS)},
        )

    def differs_from_check(self) -> bool:
        return bool(set(self.changed_data) - {"save_as"})
