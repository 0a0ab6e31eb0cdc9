"""Predicted against observed, a part type's predicted life, and the causes that shape it."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import wording
from analysis.charts.predicted_life import curve_charts
from analysis.charts.prediction import comparison_chart
from analysis.evidence.predictions import causes_of, predictions
from analysis.links import trace_url
from analysis.methods.life.mixture import Cause
from analysis.methods.mtbf import DEFAULT_CONFIDENCE
from analysis.methods.prediction.residual import FLEET_BAND, curves
from analysis.methods.prediction.roll_up import LEAST_DUTY
from analysis.models.causes import FLATTEST, STEEPEST, LifeCause
from analysis.models.life_extensions import MOST_UNITS, MOST_YEARS
from analysis.models.parts_lists import PartsList
from analysis.recompute.freshness import combined
from analysis.reports.prediction.predicted_life import Service, cause_rows, predicted_life
from analysis.reports.prediction.predicted_observed import Comparison, compare
from analysis.services.causes import MOST_CAUSES, set_causes
from analysis.views.stored import freshness
from fracas.files.writing import OutputTable
from fracas.kit.access import user_of, visible
from fracas.kit.links import admin_url, record_url
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Context, Panel, Tab
from fracas.kit.views import Crumb, Page, crumbs_to
from fracas.models.parts import PartType

PREDICTION = Tab("prediction", _("Prediction"), 25)
_NARROW = forms.TextInput({"size": 11, "inputmode": "decimal"})


def life_context(life: dict[str, Any] | None) -> Context:
    """What `predicted_life/figures.html` and `curves.html` show of a residual life's answer."""
    if life is None:
        return {}
    charts = curve_charts(life["curves_in_operating_hours"], life)
    return {"life": life, "curves": charts, "causes": life["causes"], "band": FLEET_BAND}


def _row(one: Comparison) -> Context:
    return {
        "comparison": one,
        "source": one.prediction and wording.text(one.prediction.source),
        "records_url": trace_url({"part_type": one.part_type, "unit": "hours"}),
    }


def _may_edit_causes(request: HttpRequest) -> bool:
    return LifeCause.allows(user_of(request).role, "change")


def _of_part_type(request: HttpRequest, part_type: PartType) -> Context:
    [one] = compare([part_type], freshness(request))
    context = _row(one) | {"status": one.status, "confidence": DEFAULT_CONFIDENCE}
    if one.prediction is None:
        may_add = PartsList.allows(user_of(request).role, "add")
        return context | {
            "add_url": may_add and admin_url(PartsList, "add", part_type=part_type.pk)
        }
    if one.prediction.parts_list_id:
        context["list_url"] = admin_url(PartsList, "page", one.prediction.parts_list_id)
    if life := one.prediction.mixture:
        context |= {
            "curves": curve_charts(curves(life)),
            "causes": cause_rows(one.prediction.causes, life),
            "causes_url": _may_edit_causes(request) and reverse("life_causes", args=[part_type.pk]),
            "life_url": f"{reverse('predicted_life')}?part_type={part_type.pk}",
        }
    return context


class ComparisonPage(Page):
    template_name = "predicted_life/comparison.html"
    title = _("Predicted against observed")

    def get_context_data(self, **kwargs: Any) -> Context:
        found = compare(list(visible(PartType, self.request)), freshness(self.request))
        headers = [
            *(_("Part type"), _("Predicted MTBF (operating hours)"), _("Expected failures")),
            *(_("Failures"), _("In service"), _("Operating hours"), _("Observed MTBF")),
            *(_("Lower bound"), _("Upper bound")),
        ]
        rows = (
            [
                *(one.part_type.name, one.predicted_mtbf_operating_hours, one.expected_failures),
                *(one.failures, one.verdict),
                *(getattr(one.observed, n, None) for n in ("exposure", "mtbf", "lower", "upper")),
            ]
            for one in found
        )
        return super().get_context_data(
            rows=[_row(one) for one in found],
            chart=comparison_chart(found),
            status=combined(one.status for one in found),
            confidence=DEFAULT_CONFIDENCE,
            may_edit_causes=_may_edit_causes(self.request),
            export=OutputTable(headers, rows, _("Part types")),
        )


class ServiceForm(forms.Form):
    part_type = forms.ModelChoiceField(
        PartType.objects.none(), label=_("Part type"), required=False, empty_label=_("Not given")
    )
    mtbf_operating_hours = forms.FloatField(
        label=_("Or an MTBF (operating hours)"), required=False, min_value=1, max_value=1e12
    )
    duty = forms.FloatField(
        label=_("Duty (0.5 is 12 hours a day)"), min_value=LEAST_DUTY, max_value=1
    )
    years_in_service = forms.FloatField(
        label=_("Years in service"), min_value=0, max_value=MOST_YEARS
    )
    extension_years = forms.FloatField(label=_("Further years"), min_value=0, max_value=MOST_YEARS)
    fleet_units = forms.IntegerField(label=_("Units in service"), min_value=1, max_value=MOST_UNITS)
    mtbf_floor_operating_hours = forms.FloatField(
        label=_("MTBF floor (operating hours)"), required=False, min_value=1
    )
    reliability_floor = forms.FloatField(
        label=_("Reliability floor"), required=False, min_value=0.001, max_value=0.999
    )

    def clean(self) -> None:
        if self.errors:
            return
        values = self.cleaned_data
        part_type, mtbf = values.pop("part_type"), values.pop("mtbf_operating_hours")
        if (part_type is None) == (mtbf is None):
            raise ValidationError(gettext("Choose a part type or give an MTBF, but not both."))
        if part_type is not None:
            found = predictions([part_type]).get(part_type.pk)
            if found is None or found.rate_per_operating_hour is None:
                why = wording.text(found.source) if found else gettext("It has no predicted rate.")
                raise ValidationError({"part_type": why})
            mtbf = 1 / found.rate_per_operating_hour
        [causes] = causes_of([part_type and part_type.pk]).values()
        self.report = predicted_life(mtbf, causes, Service(**values))


class PredictedLifePage(Page):
    template_name = "predicted_life/calculator.html"
    title = _("Residual life with no failure records")

    def get_breadcrumbs(self) -> list[Crumb]:
        return [(ComparisonPage.title, reverse("predicted_observed"))]

    def get_context_data(self, **kwargs: Any) -> Context:
        asked = self.request.GET
        form: Any = ServiceForm(asked) if "duty" in asked else ServiceForm(initial=asked.dict())
        form.fields["part_type"].queryset = visible(PartType, self.request)
        if form.is_valid():
            kwargs = life_context(form.report.answer)
            kwargs["warnings"] = wording.texts(form.report.warnings)
        return super().get_context_data(form=form, **kwargs)


class CauseForm(forms.Form):
    """A row that is emptied is dropped."""

    name = forms.CharField(label=_("Cause"), max_length=100, required=False)
    share = forms.FloatField(
        label=_("Share of failures"), min_value=1e-9, required=False, widget=_NARROW
    )
    shape = forms.FloatField(
        label=_("Weibull shape"),
        min_value=FLATTEST,
        max_value=STEEPEST,
        required=False,
        widget=_NARROW,
    )

    def clean(self) -> None:
        given = self.cleaned_data.values()
        if not self.errors and any(given) and not all(given):
            raise ValidationError(gettext("Fill in the whole row, or empty it."))


CauseForms = forms.formset_factory(CauseForm, extra=2, max_num=MOST_CAUSES)


class CausesPage(Page):
    template_name = "predicted_life/edit_causes.html"
    roles = LifeCause.writers

    @cached_property
    def part_type(self) -> Any:
        pk = self.kwargs.get("pk")
        return None if pk is None else get_object_or_404(visible(PartType, self.request), pk=pk)

    def get_title(self) -> str:
        return gettext("Causes of failure") if self.part_type else gettext("Default causes")

    def get_breadcrumbs(self) -> list[Crumb]:
        if self.part_type:
            return crumbs_to(self.part_type)
        return [(ComparisonPage.title, reverse("predicted_observed"))]

    def get_context_data(self, **kwargs: Any) -> Context:
        [causes] = causes_of([self.kwargs.get("pk")]).values()
        rows = [vars(cause) | {"name": gettext(cause.name)} for cause in causes]
        return super().get_context_data(
            **{"forms": CauseForms(initial=rows), **kwargs},
            part_type=self.part_type,
            is_own=LifeCause.objects.filter(part_type=self.part_type).exists(),
        )

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        rows, refusals = CauseForms(request.POST), []
        if (resets := "reset" in request.POST) or rows.is_valid():
            causes = [] if resets else self._causes(rows.cleaned_data)
            try:
                set_causes(self.part_type, causes, user=self.user)
            except ValidationError as refusal:
                refusals = refusal.messages
            else:
                messages.success(request, gettext("The causes were saved."))
                back = self.part_type and record_url(self.part_type, tab=PREDICTION.name)
                return redirect(back or request.path)
        return self.render_to_response(self.get_context_data(forms=rows, refusals=refusals))

    def _causes(self, rows: list[dict[str, Any]]) -> list[Cause]:
        """A name that was only shown translated is kept as it is stored."""
        [before] = causes_of([self.kwargs.get("pk")]).values()
        stored = {gettext(cause.name): cause.name for cause in before}
        typed = [Cause(**row) for row in rows if row.get("name")]
        return [replace(cause, name=stored.get(cause.name, cause.name)) for cause in typed]


URLS = [
    path("admin/prediction/", ComparisonPage.as_view(), name="predicted_observed"),
    path("admin/prediction/life/", PredictedLifePage.as_view(), name="predicted_life"),
    path("admin/prediction/causes/", CausesPage.as_view(), name="life_causes"),
    path("admin/fracas/parttype/<int:pk>/causes/", CausesPage.as_view(), name="life_causes"),
]
ENTRIES = [Entry(Section.PARTS, _("Predictions"), "predicted_observed", "balance", order=60)]
PANELS = [
    Panel(PartType, "prediction", "predicted_life/part_type.html", _of_part_type, tab=PREDICTION)
]
