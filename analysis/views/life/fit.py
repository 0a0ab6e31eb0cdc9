"""A part type's life, its parts' residual lives, and the lives behind the fit."""

from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.charts.life import probability_chart, survival_chart
from analysis.evidence.columns import Ids, snapshot
from analysis.evidence.lives import Life, PartLives, read_lives
from analysis.models.life import LifeBasis
from analysis.recompute.freshness import combined
from analysis.reports.life import HORIZON_DAYS, stored_life
from analysis.reports.life.residual import DUE_DAYS, MOST_DUE, Ranking, part_rows, today
from analysis.reports.life.stored_life import JOB, StoredLife
from analysis.reports.nested import worded
from analysis.reports.planning_options import HorizonOptions
from analysis.views.life.parts import link_hosts, page_form, ranked_parts, setting_urls
from analysis.views.stored import freshness
from fracas.files.writing import OutputTable
from fracas.kit.access import user_of, visible
from fracas.kit.links import record_url
from fracas.kit.panels import HOME, Context, Panel, Tab
from fracas.kit.views import Crumb, Page, crumbs_to, paged
from fracas.models.failures import FailureReport
from fracas.models.parts import Installation, Part, PartType
from fracas.roles import INSIDERS
from fracas.times import moment
from fracas.views.imports import import_url
from fracas.views.wrong_units import unit_panel

LIFE = Tab("life", _("Residual life"), 20)


def _read(request: HttpRequest, part_type: PartType) -> tuple[StoredLife | None, Context]:
    status = freshness(request).of(JOB, part_type.pk)
    stored = stored_life.read([part_type], "answer", "model", "parts").get(part_type.pk)
    return stored, {
        "status": status,
        "unit": part_type.get_life_unit_display(),
        "answer": stored and worded(stored.result.answer),
    }


def _fit(request: HttpRequest, part_type: PartType) -> Context:
    stored, context = _read(request, part_type)
    context |= {
        "lives_url": reverse("lives", args=[part_type.pk]),
        "basis_url": setting_urls(LifeBasis, request, [part_type]).get(part_type.pk),
        "import_url": import_url(request, Installation),
        "setting": visible(LifeBasis, request).filter(part_type=part_type).first(),
    }
    if stored is None:
        return context
    fitted, model, plot = stored.in_service(), stored.model, context["answer"]["plot"]
    ages = fitted.parts.age[fitted.parts.in_service(today()) & np.isfinite(fitted.parts.age)]
    form = page_form(HorizonOptions, request)
    horizon_days = form.cleaned_data["horizon_days"] if form.is_valid() else HORIZON_DAYS
    ranking = Ranking([fitted], horizon_days)
    return context | {
        "has_life": model is not None,
        "chart": model and model.has_estimate and survival_chart(model, ages, context["unit"]),
        "plot": plot and probability_chart(plot, context["unit"]),
        "methods": _both_methods(context["answer"]),
        "form": form,
        "retired": len(fitted.parts) - len(ranking),
        **ranked_parts(request, ranking),
    }


def _both_methods(answer: dict[str, Any]) -> list[tuple[Any, Any, Any]]:
    labels = {
        "shape": _("Shape"),
        "sigma": _("Lognormal sigma"),
        "scale": _("Characteristic life"),
        "b10": _("B10 life"),
    }
    ratio, fisher = answer["bounds"], answer["fisher_bounds"]
    return [(label, ratio[name], fisher[name]) for name, label in labels.items() if name in fisher]


def _of_part(request: HttpRequest, part: Part) -> Context | None:
    part_type = visible(PartType, request).filter(pk=part.part_type_id).first()
    if part_type is None:
        return None
    stored, context = _read(request, part_type)
    if stored is None:
        return None
    fitted = stored.in_service()
    own = next(
        part_rows([fitted.only(fitted.parts.part_id == part.pk)], HORIZON_DAYS, today()), None
    )
    return own and context | {"part": own, "fit_url": record_url(part_type, tab=LIFE.name)}


def _due(request: HttpRequest, record: None) -> Context | None:
    part_types = visible(PartType, request).in_bulk()
    if not part_types:
        return None
    statuses = freshness(request).of_many(JOB, part_types)
    stored = stored_life.read(part_types.values(), "due").values()
    parts = sorted(
        (row for one in stored for row in one.result.due), key=lambda row: -row["chance"]
    )
    link_hosts(request, parts[:MOST_DUE])
    is_insider = user_of(request).role in INSIDERS
    return {
        "parts": [
            row | {"expected_on": row["expected_on"] and date.fromisoformat(row["expected_on"])}
            for row in parts[:MOST_DUE]
        ],
        "days": DUE_DAYS,
        "planner_url": f"{reverse('planner')}?horizon_days={DUE_DAYS}" if is_insider else "",
        "status": combined(statuses.values()),
    }


class LivesPage(Page):
    template_name = "life/lives.html"
    title = _("The lives behind the fit")

    @cached_property
    def part_type(self) -> PartType:
        return get_object_or_404(visible(PartType, self.request), pk=self.kwargs["pk"])

    def get_breadcrumbs(self) -> list[Crumb]:
        return crumbs_to(self.part_type)

    def get_context_data(self, **kwargs: Any) -> Context:
        with snapshot():
            found = read_lives(self.part_type)
        order = np.lexsort((-np.nan_to_num(found.table.age), ~found.table.failed))
        page, unit = paged(self.request, order.tolist()), self.part_type.get_life_unit_display()
        shown = found.listed(np.array(list(page), np.int64))
        reports = (
            visible(FailureReport, self.request)
            .select_related("mode")
            .in_bulk([life.report_id for life in shown if life.report_id])
        )
        rows = [
            {"life": life, **_times(life), "report": reports.get(life.report_id)} for life in shown
        ]
        return super().get_context_data(
            page=page, rows=rows, unit=unit, export=_export(found, order, unit)
        )


def _times(life: Life) -> dict[str, Any]:
    return {
        "began": moment(life.began),
        "ended": life.ended and moment(life.ended),
    }


def _export(found: PartLives, order: Ids, unit: str) -> OutputTable:
    header = [
        *(gettext("Serial"), gettext("Fitted"), gettext("Removed")),
        gettext("Age when first seen (%(unit)s)") % {"unit": unit},
        gettext("Age reached (%(unit)s)") % {"unit": unit},
        *(gettext("Failed"), gettext("In the fit")),
    ]
    rows = (
        [
            one.serial,
            *_times(one).values(),
            one.entry_age,
            one.age,
            one.failed,
            one.is_observed,
        ]
        # In two steps, so that none is listed unless the table is asked for.
        for rows in [order]
        for one in found.listed(rows)
    )
    return OutputTable(header, rows, gettext("Lives"))


URLS = [path("admin/fracas/parttype/<int:pk>/lives/", LivesPage.as_view(), name="lives")]
PANELS = [
    unit_panel(PartType, LIFE),
    Panel(PartType, "life", "life/fit.html", _fit, tab=LIFE),
    Panel(Part, "life", "life/part.html", _of_part, order=10),
    Panel(HOME, "due", "life/due.html", _due, order=30, half=True),
]
