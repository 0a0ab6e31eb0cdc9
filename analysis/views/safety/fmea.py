"""A model's FMEA sheet beside the field's failures, and a failure's rows in the sheets."""

from collections import defaultdict
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from analysis.files.fmea import FmeaSheets
from analysis.jobs.systems import JOB
from analysis.models.fmea import Effect
from analysis.models.systems import SystemModel
from analysis.systems.field_reports import Watched
from analysis.systems.fmea import KIND
from analysis.systems.fmea_sheets import sheet_rows
from analysis.systems.sources import RECORDS, rows_of
from analysis.views.stored import answers
from analysis.views.systems.results import stored_result
from fracas import roles
from fracas.files.writing import OutputTable
from fracas.kit.links import record_url, upload_url
from fracas.kit.panels import Context, Panel, Tab
from fracas.kit.views import Page
from fracas.models.failures import FailureReport


def _described(seen: list[dict[str, Any]]) -> list[dict[str, Any]]:
    codes = rows_of("mode").in_bulk({one["mode"] for one in seen} - {None})
    subjects = {
        field: rows_of(field).in_bulk({one["id"] for one in seen if one["field"] == field})
        for field in RECORDS
    }
    page = reverse("system_mode_records")
    return [
        one
        | {
            "code": codes.get(one["mode"]),
            "subject": subjects[one["field"]].get(one["id"]),
            "url": f"{page}?{urlencode(query)}",
        }
        for one in seen
        for query in [{one["field"]: one["id"], "mode": one["mode"] or "", "unit": one["unit"]}]
    ]


def _sheet(request: HttpRequest, model: SystemModel) -> Context | None:
    if model.kind != KIND:
        return None
    context = stored_result(request, model)
    if "answer" not in context:
        return context
    sheet, answer = context["definition"], context["answer"]
    seen, by_row = _described(answer["field_modes"]), defaultdict(list)
    for one in seen:
        for row in one["rows"]:
            by_row[tuple(row)].append(one)
    parts = [
        {
            "given": part,
            "rate": found["rate"],
            "rows": [
                {
                    "given": mode,
                    "effect": Effect(mode.effect).label,
                    "rate": found["mode_rates"] and found["mode_rates"][at],
                    "seen": by_row[part.name, mode.name],
                }
                for at, mode in enumerate(part.modes)
            ],
        }
        for part, found in zip(sheet.parts, answer["parts"], strict=True)
    ]
    columns = [field.name for field in FmeaSheets.fields]
    return context | {
        "parts": parts,
        "missing": [one for one in seen if one["mode"] and not one["rows"]],
        "uncoded": [one for one in seen if not one["mode"]],
        "unbound": answer["reliability"]["lower"] is None,
        "export": OutputTable(columns, sheet_rows(model.name, sheet), _("FMEA sheet")),
    }


def _rows_of_report(request: HttpRequest, report: FailureReport) -> Context | None:
    if not report.mode_id:
        return None
    models = SystemModel.objects.filter(kind=KIND, archived=False).in_bulk()
    sheets = []
    for key, stored in answers(request, JOB, list(models)).items() if models else ():
        matches = [
            one["rows"]
            for one in stored.answer.get("field_modes", ())
            if one["mode"] == report.mode_id and Watched(one["field"], one["id"]).holds(report)
        ]
        if matches:
            rows = list(dict.fromkeys(tuple(row) for one in matches for row in one))
            sheets.append((models[key], record_url(models[key], tab="fmea"), rows))
    return {"sheets": sheets} if sheets else None


class ImportSheet(Page):
    roles = roles.ENGINEERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(upload_url(FmeaSheets.name))


URLS = [path("admin/systems/import-fmea/", ImportSheet.as_view(), name="fmea_import")]
PANELS = [
    Panel(SystemModel, "fmea", "safety/fmea.html", _sheet, tab=Tab("fmea", _("FMEA sheet"), 10)),
    Panel(
        FailureReport,
        "fmea",
        "safety/report_fmea.html",
        _rows_of_report,
        order=70,
        roles=roles.INSIDERS,
    ),
]
