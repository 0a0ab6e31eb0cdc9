"""A diagram's or a tree's importance, minimal sets, matrix and states; and its downloads."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import wording
from analysis.methods.messages import Refusal
from analysis.methods.systems.path_matrix import MOST_BLOCKS
from analysis.models.systems import SystemModel
from analysis.systems.drawing import diagram, tree
from analysis.systems.drawing.svg import shortened
from analysis.systems.kind import Answer, definition_of
from analysis.systems.kinds.block_diagram import NAME as DIAGRAM
from analysis.systems.kinds.fault_tree import NAME as TREE
from analysis.systems.trees import to_open_psa
from analysis.views.systems.results import stored_result
from analysis.views.systems.versions import attachment
from fracas import roles
from fracas.files.writing import OutputTable
from fracas.kit.charts import Chart
from fracas.kit.links import record_url
from fracas.kit.numbers import number
from fracas.kit.panels import Button, Context, Panel, Tab
from fracas.kit.views import Page, paged

IMPORTANCE = Tab("importance", _("Importance and cut sets"), 20)
STATES = Tab("states", _("Matrix and states"), 30)
_BARS, _ROWS, _STATES = 12, 25, 64
_MEASURES = {
    "probability": _("Own chance of failure"),
    "criticality": _("Criticality"),
    "birnbaum": _("Birnbaum"),
    "risk_achievement_worth": _("Risk achievement worth"),
}

Filler = Callable[[HttpRequest, Answer], Context]


def _panel(name: str, template: str, tab: Tab, fill: Filler, *kinds: str, **more: Any) -> Panel:
    def context(request: HttpRequest, model: SystemModel) -> Context | None:
        if model.kind not in kinds:
            return None
        stored = stored_result(request, model)
        return stored | fill(request, stored["answer"]) if "answer" in stored else stored

    return Panel(SystemModel, name, f"systems/{template}.html", context, tab, **more)


def _importance(request: HttpRequest, answer: Answer) -> Context:
    if not (rows := answer["importance"]):
        return {}
    leading = [row for row in rows[:_BARS] if row["criticality"]]
    places = list(range(len(leading)))
    names = {"tickvals": places, "ticktext": [shortened(row["name"], 40) for row in leading]}
    bars = {"x": [row["criticality"] for row in leading], "y": places, "hoverinfo": "x"}
    chart = Chart(
        gettext("The most critical blocks or events."),
        [{"type": "bar", "orientation": "h", **bars}],
        {
            "xaxis": {"title": {"text": _MEASURES["criticality"]}, "showgrid": True},
            "yaxis": {**names, "autorange": "reversed", "showgrid": False},
        },
        height_px=70 + 26 * len(leading),
    )
    table = ([row["name"], *map(row.get, _MEASURES)] for row in rows)
    return {
        "chart": chart if leading else None,
        "page": paged(request, rows, size=_ROWS),
        "measures": _MEASURES.values(),
        "export": OutputTable([_("Name"), *_MEASURES.values()], table, _("Importance")),
    }


def _sets(key: str, title: Any, hint: Any) -> Filler:
    def fill(request: HttpRequest, answer: Answer) -> Context:
        if not (sets := answer[key]):
            return {"title": title}
        table = ([one["probability"], ", ".join(one["members"])] for one in sets["leading"])
        count = sets["count"]
        return {
            "title": title,
            "hint": hint,
            "sets": sets,
            "count": number(count) if count < 10**12 else f"{Decimal(count):.2e}",
            "note": key == "cut_sets" and answer.get("cut_sets_note"),
            "export": OutputTable([_("Probability"), _("Members")], table, title),
        }

    return fill


def _matrix(request: HttpRequest, answer: Answer) -> Context:
    if not (tables := answer["tables"]):
        return {"most": MOST_BLOCKS}
    rows = list(zip(tables["nodes"], tables["matrix"], strict=True))
    table = ([name, *cells] for name, cells in rows)
    return {
        "tables": tables,
        "rows": rows,
        "export": OutputTable(["", *tables["nodes"]], table, _("Matrix")),
    }


def _states(request: HttpRequest, answer: Answer) -> Context:
    if not (tables := answer["tables"]):
        return {}
    states = tables["states"]
    working = [state["probability"] for state in states if state["system_works"]]
    table = (
        [*map(int, state["working"]), int(state["system_works"]), state["probability"]]
        for state in states
    )
    return {
        "tables": tables,
        "page": paged(request, states, size=_STATES),
        "working": len(working),
        "total": number(sum(working), 6),
        "export": OutputTable(
            [*tables["blocks"], _("System"), _("Probability")], table, _("States")
        ),
    }


class Download(Page):
    """The latest version as a drawing, or as Open-PSA with its design or its field rates."""

    roles = roles.INSIDERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        model = get_object_or_404(SystemModel, pk=kwargs["pk"], kind__in=(DIAGRAM, TREE))
        definition, wanted = definition_of(model), request.GET.get("as", "svg")
        if wanted == "svg":
            if model.kind == TREE:
                drawn = tree.drawings(definition, request.GET.get("gate"))[0][1]
            else:
                drawn = diagram.draw(definition)
            if drawn is None:
                raise Http404
            return attachment(drawn, f"{model}.svg", "image/svg+xml")
        if model.kind != TREE or wanted not in ("design", "field"):
            raise Http404
        try:
            document = to_open_psa(definition, model.name, field=wanted == "field")
        except Refusal as refusal:
            messages.error(request, wording.text(refusal.message))
            return redirect(record_url(model))
        return attachment(document, f"{model} ({wanted}).xml", "application/xml")


def _open_psa(case: str) -> Callable[[HttpRequest, SystemModel], str | None]:
    def url(request: HttpRequest, model: SystemModel) -> str | None:
        if model.kind != TREE or (case == "field" and not model.bindings.exists()):
            return None
        return f"{reverse('system_download', args=[model.pk])}?as={case}"

    return url


_CUTS = _sets(
    "cut_sets", _("Minimal cut sets"), _("The smallest sets whose failure alone fails the system.")
)
_PATHS = _sets(
    "path_sets", _("Minimal path sets"), _("The smallest sets that alone keep the system working.")
)
PANELS = [
    _panel("importance", "importance", IMPORTANCE, _importance, DIAGRAM, TREE, order=10),
    _panel("cuts", "sets", IMPORTANCE, _CUTS, DIAGRAM, TREE, order=20, half=True),
    _panel("paths", "sets", IMPORTANCE, _PATHS, DIAGRAM, order=30, half=True),
    _panel("matrix", "matrix", STATES, _matrix, DIAGRAM, order=10),
    _panel("states", "states", STATES, _states, DIAGRAM, order=20),
]
BUTTONS = [
    Button(SystemModel, _("Open-PSA"), "download", _open_psa("design")),
    Button(SystemModel, _("Open-PSA, field rates"), "download", _open_psa("field")),
]
URLS = [path("admin/systems/<int:pk>/download/", Download.as_view(), name="system_download")]
