"""A parts list's prediction, the same in other conditions, and the handbook's built-in styles."""

from functools import cached_property
from itertools import groupby
from typing import Any

from django import forms
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import wording
from analysis.charts.prediction import MOST_BARS, shares_chart, temperature_chart
from analysis.methods.prediction.handbook.model import SOURCES, Model, symbol
from analysis.methods.prediction.parts import COLDEST_CELSIUS, HOTTEST_CELSIUS, Conditions
from analysis.methods.prediction.rates import ENTERED, FROM_CONDITIONS, STYLES
from analysis.methods.prediction.roll_up import LEAST_DUTY
from analysis.models.life_extensions import LifeExtension
from analysis.models.parts_lists import ENVIRONMENTS, FAMILIES, PartsList, PartsListLine, RateUnit
from analysis.reports import prediction
from analysis.views.stored import answers
from fracas.files.writing import OutputTable
from fracas.kit.access import user_of, visible
from fracas.kit.links import admin_url, upload_url
from fracas.kit.panels import Button, Context, Panel
from fracas.kit.values import shown
from fracas.kit.views import Crumb, Page, crumbs_to, list_crumb, paged

PER_MILLION = 1e6
_NEEDED = {
    need
    for models in STYLES.values()
    for model in models.values()
    for factor in filter(None, model.factors.values())
    for need in factor.needs
}
_INPUTS = [field for field in PartsListLine._meta.fields if field.name in _NEEDED]
_LABELS = {field.name: field.verbose_name for field in _INPUTS}


def summary(answer: dict[str, Any]) -> Context:
    """What `parts_lists/totals.html` and `contributors.html` show of a prediction."""
    rate = answer.get("rate_per_operating_hour")
    context = {"prediction": answer, "refused": prediction.refusals(answer)}
    if not rate:
        return context
    families = [(str(FAMILIES[one["name"]]), one["share"]) for one in answer["families"]]
    boards = [(one["name"], one["share"]) for one in answer["boards"]]
    return context | {
        "per_million": rate * PER_MILLION,
        "part_count": sum(one["quantity"] for one in answer["boards"]),
        "board_chart": shares_chart(gettext("Board"), boards),
        "family_chart": shares_chart(gettext("Family"), families),
    }


def shown_lines(answer: dict[str, Any]) -> Context:
    """What `parts_lists/lines.html` shows."""
    lines = [
        line
        | {
            "family": FAMILIES[line["family"]],
            "rate_unit": "rate" in line and RateUnit(line["rate_unit"]).label,
            "each": line["rate_each_per_operating_hour"] * PER_MILLION,
            "all": line["rate_per_operating_hour"] * PER_MILLION,
            "factors": [one | {"symbol": symbol(one["name"])} for one in line["factors"]],
            "inputs": [
                (field.verbose_name, shown(field, line[field.name]))
                for field in _INPUTS
                if field.name in line
            ],
            "origins": sorted({one["origin"] for one in line["factors"]} - {ENTERED}),
        }
        for line in answer.get("lines", [])
    ]
    used = {name for line in lines for name in (*line["origins"], line["compared_with"])}
    return {"lines": lines, "sources": {key: SOURCES[key] for key in SOURCES if key in used}}


def _export(lines: list[dict[str, Any]]) -> OutputTable:
    headers = [
        *(_("Board"), _("Part"), _("Family"), _("Quantity")),
        *(_("Each, per million operating hours"), _("All, per million operating hours")),
        *(_("Share of the rate"), _("Basis"), _("Factors"), _("Source")),
    ]
    rows = (
        [
            *(line["board"], line["part"], str(line["family"]), line["quantity"]),
            *(line["each"], line["all"], line["share"], line["basis"]),
            "; ".join(f"{f['name']}={f['value']:.6g} ({f['origin']})" for f in line["factors"]),
            line.get("source", ""),
        ]
        for line in lines
    )
    return OutputTable(headers, rows, _("Prediction"))


def _details(request: HttpRequest, parts_list: PartsList, answer: dict[str, Any]) -> Context:
    context = summary(answer) | shown_lines(answer)
    lines = context["lines"]
    page = paged(request, lines)
    if PartsListLine.allows(user_of(request).role, "change"):
        ids = {(b, p): pk for b, p, pk in parts_list.lines.values_list("board", "part", "pk")}
        for row in (*page, *context["refused"]):
            pk = ids.get((row["board"], row["part"]))
            row["url"] = pk and admin_url(PartsListLine, "change", pk)
    if lines and not context["refused"]:
        named = [(f"{line['board']} {line['part']}", line["share"]) for line in lines[:MOST_BARS]]
        context["line_chart"] = shares_chart(gettext("Line"), named)
    if steps := answer.get("by_temperature"):
        context["temperature_chart"] = temperature_chart(steps, answer["ambient_celsius"])
    return context | {"lines": page, "page": page, "export": _export(lines)}


def _stored(request: HttpRequest, parts_list: PartsList) -> Context:
    stored = answers(request, prediction.JOB, [parts_list.pk])[parts_list.pk]
    details = _details(request, parts_list, stored.answer)
    return details | {"status": stored.status, "warnings": stored.warnings}


class ConditionsForm(forms.Form):
    ambient_celsius = forms.FloatField(
        label=_("Ambient temperature (°C)"), min_value=COLDEST_CELSIUS, max_value=HOTTEST_CELSIUS
    )
    environment = forms.ChoiceField(label=_("Environment"), choices=list(ENVIRONMENTS.items()))
    duty = forms.FloatField(label=_("Duty"), min_value=LEAST_DUTY, max_value=1)


class ConditionsPage(Page):
    template_name = "parts_lists/conditions.html"
    title = _("In other conditions")

    @cached_property
    def parts_list(self) -> PartsList:
        return get_object_or_404(visible(PartsList, self.request), pk=self.kwargs["pk"])

    def get_breadcrumbs(self) -> list[Crumb]:
        return crumbs_to(self.parts_list)

    def get_context_data(self, **kwargs: Any) -> Context:
        form = ConditionsForm(vars(self.parts_list.conditions) | self.request.GET.dict())
        if form.is_valid():
            report = prediction.live(self.parts_list, Conditions(**form.cleaned_data))
            kwargs = _details(self.request, self.parts_list, report.answer)
            kwargs["warnings"] = wording.texts(report.warnings)
        return super().get_context_data(form=form, **kwargs)


def _style_row(model: Model, styles: list[str]) -> Context:
    factors = [factor for factor in model.factors.values() if factor]
    needs = {
        need: factor.choices.get(need, ())
        for factor in factors
        for need in factor.needs
        if need not in FROM_CONDITIONS
    }
    return {
        "styles": styles,
        "model": model,
        "description": model.description and gettext(model.description),
        "needs": [(_LABELS[need], need, choices) for need, choices in needs.items()],
        "to_enter": [name for name, factor in model.factors.items() if factor is None],
        "origins": sorted({factor.source for factor in factors}),
    }


def _style_rows(models: dict[str, Model]) -> list[Context]:
    """Neighbouring styles that need the same inputs share a row."""
    rows = [_style_row(model, [style]) for style, model in models.items()]
    merged = []
    for _key, group in groupby(
        rows, lambda row: (row["model"].formula, row["model"].section, *list(row.values())[2:])
    ):
        alike = list(group)
        merged.append(alike[0] | {"styles": [row["styles"][0] for row in alike]})
    return merged


class HandbookPage(Page):
    template_name = "parts_lists/handbook.html"
    title = _("Built-in styles of MIL-HDBK-217F Notice 2")

    def get_breadcrumbs(self) -> list[Crumb]:
        return [list_crumb(PartsList)]

    def get_context_data(self, **kwargs: Any) -> Context:
        families = [(FAMILIES[name], _style_rows(models)) for name, models in STYLES.items()]
        return super().get_context_data(families=families, sources=SOURCES)


URLS = [
    path("admin/analysis/partslist/handbook/", HandbookPage.as_view(), name="handbook"),
    path(
        "admin/analysis/partslist/<int:pk>/conditions/",
        ConditionsPage.as_view(),
        name="parts_list_conditions",
    ),
]
PANELS = [Panel(PartsList, "prediction", "parts_lists/prediction.html", _stored, order=10)]
BUTTONS = [
    Button(
        PartsList,
        _("Add a line"),
        "add",
        lambda request, record: admin_url(PartsListLine, "add", parts_list=record.pk),
        roles=PartsListLine.writers,
    ),
    Button(
        PartsList,
        _("Import lines"),
        "upload",
        lambda request, record: upload_url("parts_list_lines"),
        roles=PartsListLine.writers,
    ),
    Button(
        PartsList,
        _("Other conditions"),
        "thermostat",
        lambda request, record: reverse("parts_list_conditions", args=[record.pk]),
    ),
    Button(
        PartsList,
        _("Assess"),
        "more_time",
        lambda request, record: admin_url(LifeExtension, "add", parts_list=record.pk),
        roles=LifeExtension.writers,
    ),
]
