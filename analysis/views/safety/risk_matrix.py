"""The risk matrix with the hazards in it, and its editor."""

from collections import defaultdict
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.models.hazards import Hazard, HazardState, Risk
from analysis.services.risk_matrix import FrequencyRow, Matrix, SeverityColumn, set_matrix
from analysis.views.safety.hazards import TONES
from fracas import roles
from fracas.files.writing import OutputTable
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Context
from fracas.kit.views import Page, show_refusal

_NEW = "new"


class MatrixPage(Page):
    roles = roles.INSIDERS
    template_name = "safety/matrix.html"
    title = _("Risk matrix")

    def get_context_data(self, **kwargs: Any) -> Context:
        matrix, is_initial = Matrix(), self.request.GET.get("risk") == "initial"
        placed = defaultdict(list)
        for hazard in Hazard.objects.exclude(state=HazardState.CLOSED):
            placed[hazard.initial_cell if is_initial else hazard.residual_cell].append(hazard)
        cells = {key: (risk, TONES[risk], placed[key]) for key, risk in matrix.risks.items()}
        rows = [
            (row, [cells[row.pk, column.pk] for column in matrix.severities])
            for row in matrix.frequencies
        ]
        table = ([str(row), row.from_per_hour, *(one[0].label for one in own)] for row, own in rows)
        headers = [_("Frequency"), _("From (per hour)"), *map(str, matrix.severities)]
        return super().get_context_data(
            severities=matrix.severities,
            rows=rows,
            is_initial=is_initial,
            may_edit=self.user.role in Hazard.writers,
            export=OutputTable(headers, table, self.title),
        )


class MatrixForm(forms.Form):
    """The stored levels, and an empty row and column. A level with no name is left out."""

    def __init__(self, data: Any = None) -> None:
        super().__init__(data)
        matrix = Matrix()
        self.columns: dict[Any, Any] = {one.pk: one for one in matrix.severities} | {_NEW: None}
        self.rows: dict[Any, Any] = {one.pk: one for one in matrix.frequencies} | {_NEW: None}
        self._add("levels", forms.CharField, "", self._levels(), widget=forms.HiddenInput)
        for rank, (key, level) in enumerate(self.columns.items(), 1):
            self._add(f"severity_{key}", forms.CharField, _("Severity"), level, max_length=100)
            self._add(f"rank_{key}", forms.FloatField, _("Rank"), rank)
        for key, level in self.rows.items():
            self._add(f"frequency_{key}", forms.CharField, _("Frequency"), level, max_length=100)
            rate = level and f"{level.from_per_hour:.12g}"
            self._add(f"from_{key}", forms.FloatField, _("From (per hour)"), rate, min_value=0)
            for column, severity in self.columns.items():
                label = f"{level or gettext('New')}, {severity or gettext('New')}"
                risk, choices = matrix.risks.get((key, column)), [("", "–"), *Risk.choices]
                self._add(f"risk_{key}_{column}", forms.ChoiceField, label, risk, choices=choices)

    def _levels(self) -> str:
        return repr([sorted(map(str, self.columns)), sorted(map(str, self.rows))])

    def _add(self, name: str, kind: Any, label: Any, initial: Any, **options: Any) -> None:
        field = self.fields[name] = kind(label=label, initial=initial, required=False, **options)
        field.widget.attrs["aria-label"] = label

    def grid(self) -> list[Any]:
        return [
            (
                self[f"frequency_{row}"],
                self[f"from_{row}"],
                [self[f"risk_{row}_{column}"] for column in self.columns],
            )
            for row in self.rows
        ]

    def headings(self) -> list[Any]:
        return [(self[f"severity_{key}"], self[f"rank_{key}"]) for key in self.columns]

    def matrix(self) -> tuple[list[SeverityColumn], list[FrequencyRow]]:
        given = self.cleaned_data
        # A level that this form never showed would be read as one whose name was cleared.
        if given["levels"] != self._levels():
            raise ValidationError(gettext("Someone has changed the levels. Open this page again."))

        def name(field: str, level: Any) -> str:
            """A name that was only shown translated is kept as it is stored."""
            return str(level.name if level and given[field] == str(level) else given[field])

        kept = [key for key in self.columns if given[f"severity_{key}"]]
        kept.sort(key=lambda key: given[f"rank_{key}"] or 0)
        columns = [
            SeverityColumn(name(f"severity_{key}", level), level and level.pk)
            for key in kept
            for level in [self.columns[key]]
        ]
        rows = [
            FrequencyRow(
                name(f"frequency_{key}", level),
                given[f"from_{key}"] or 0,
                [given[f"risk_{key}_{column}"] for column in kept],
                level and level.pk,
            )
            for key, level in self.rows.items()
            if given[f"frequency_{key}"]
        ]
        return columns, rows


class MatrixEditor(Page):
    roles = roles.ENGINEERS
    template_name = "safety/matrix_form.html"
    title = _("Edit the risk matrix")

    def get_context_data(self, **kwargs: Any) -> Context:
        return super().get_context_data(form=kwargs.get("form") or MatrixForm())

    def post(self, request: HttpRequest) -> HttpResponse:
        form = MatrixForm(request.POST)
        try:
            if form.is_valid():
                set_matrix(*form.matrix(), user=self.user)
                return redirect("risk_matrix")
        except ValidationError as refusal:
            show_refusal(form, refusal)
        return self.render_to_response(self.get_context_data(form=form))


URLS = [
    path("admin/risk-matrix/", MatrixPage.as_view(), name="risk_matrix"),
    path("admin/risk-matrix/edit/", MatrixEditor.as_view(), name="risk_matrix_edit"),
]
ENTRIES = [Entry(Section.SYSTEMS, _("Risk matrix"), "risk_matrix", "grid_on", roles.INSIDERS, 30)]
