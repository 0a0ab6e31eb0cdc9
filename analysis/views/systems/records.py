"""The failures in one mode behind a rate in a system model."""

from typing import Any

from django import forms
from django.http import Http404
from django.urls import path
from django.utils.translation import gettext_lazy as _

from analysis.evidence import subjects
from analysis.evidence.columns import snapshot
from analysis.systems.field_rates import in_mode
from analysis.systems.sources import SUBJECTS, rows_of
from analysis.views.mtbf.counted import failure_table
from analysis.views.mtbf.tables import failure_export
from fracas import roles, units
from fracas.kit.panels import Context
from fracas.kit.views import Page, crumbs_to


class ModeOptions(forms.Form):
    mode = forms.ModelChoiceField(rows_of("mode"))
    unit = forms.ChoiceField(choices=units.Unit)
    part_type = forms.ModelChoiceField(rows_of("part_type"), required=False)
    fleet = forms.ModelChoiceField(rows_of("fleet"), required=False)
    equipment = forms.ModelChoiceField(rows_of("equipment"), required=False)


class ModeRecordsPage(Page):
    roles = roles.INSIDERS
    template_name = "systems/mode_records.html"
    title = _("The records behind the figure")

    def get_context_data(self, **kwargs: Any) -> Context:
        form = ModeOptions(self.request.GET)
        named = [form.cleaned_data[field] for field in SUBJECTS] if form.is_valid() else []
        if (subject := next(filter(None, named), None)) is None:
            raise Http404
        mode, unit = form.cleaned_data["mode"], form.cleaned_data["unit"]
        with snapshot():
            evidence = in_mode(subjects.read(subject), mode.pk)
        failures = evidence.failures[(-evidence.failures.at).argsort()]
        covered = evidence.exposure(units.base_unit(unit)).covers(
            failures.equipment_id, failures.at
        )
        return super().get_context_data(
            breadcrumbs=crumbs_to(subject),
            mode=mode,
            export=failure_export(self.request, failures, covered),
            **failure_table(self.request, failures, covered),
        )


URLS = [path("admin/systems/records/", ModeRecordsPage.as_view(), name="system_mode_records")]
