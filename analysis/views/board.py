"""The review board's page: what is waiting, what hurts most, and whether the remedies work."""

from datetime import timedelta
from typing import Any

from django import forms
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Sum
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.reports.pareto import Bar, pareto
from analysis.views.effectiveness import action_table
from fracas import default_codes
from fracas.files.writing import OutputTable
from fracas.kit.access import visible
from fracas.kit.exports import export_links
from fracas.kit.links import admin_url
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Context
from fracas.kit.views import Page
from fracas.models.actions import ActionState, CorrectiveAction, Rollout
from fracas.models.failures import FailureQuerySet, FailureReport
from fracas.models.problems import Problem
from fracas.models.register import Fleet
from fracas.roles import OPERATORS
from fracas.times import midnight
from fracas.validators import plausible

_USUAL_DAYS = 90
_MOST_WAITING = 8
_MOST_BARS = 8
_PARETOS = [
    (_("Failures by mode"), "mode", "failures"),
    (_("Delay minutes by mode"), "mode", "delay_minutes"),
    (_("Failures by cause"), "cause", "failures"),
    (_("Failures by part type"), "part_type", "failures"),
]


def _day(label: Any) -> forms.DateField:
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=label, widget=widget, validators=[plausible])


class BoardForm(forms.Form):
    fleet = forms.ModelChoiceField(
        Fleet.objects.none(), label=_("Fleet"), empty_label=_("All fleets"), required=False
    )
    first = _day(_("First day"))
    last = _day(_("Last day"))

    def clean(self) -> None:
        super().clean()
        first, last = map(self.cleaned_data.get, ("first", "last"))
        if first and last and last < first:
            self.add_error("last", gettext("The period must end after it starts."))


class BoardPage(Page):
    title = _("Review board")
    template_name = "board/board.html"

    def get_context_data(self, **kwargs: Any) -> Context:
        today = timezone.localdate()
        usual = {"first": today - timedelta(days=_USUAL_DAYS - 1), "last": today}
        form = BoardForm(usual | self.request.GET.dict())
        form.fields["fleet"].queryset = visible(Fleet, self.request)  # type: ignore[attr-defined]
        if not form.is_valid():
            return super().get_context_data(form=form)
        fleet, first, last = map(form.cleaned_data.__getitem__, ("fleet", "first", "last"))
        reports = FailureReport.objects.visible_to(self.user)
        if not (reports.exists() or Problem.objects.visible_to(self.user).exists()):
            return super().get_context_data(is_unused=True, may_report=self.user.role in OPERATORS)
        reports = reports.in_fleet(fleet.pk) if fleet else reports
        scope = {"in_fleet": fleet.pk} if fleet else {}
        period = {
            "occurred_at__gte": midnight(first).isoformat(),
            "occurred_at__lt": midnight(last + timedelta(days=1)).isoformat(),
        }
        counted = reports.counted().filter(**period)
        listed = scope | period | {"queue": "counted"}
        paretos = [_ranking(counted, *one, listed) for one in _PARETOS]
        remedies = self._remedies(fleet, midnight(first))
        tables = {
            "pareto": _pareto_table(paretos),
            "ageing": _ageing_table(remedies["ageing"]),
            "effectiveness": remedies.pop("export"),
        }
        return super().get_context_data(
            export=tables.get(self.request.GET.get("table", "")),
            downloads={
                name: [
                    link | {"url": f"{link['url']}&table={name}"}
                    for link in export_links(self.request)
                ]
                for name in tables
            },
            form=form,
            chosen=form.cleaned_data,
            **counted.aggregate(
                failures=Count("id"), delay_minutes=Sum("delay_minutes", default=0.0)
            ),
            failures_url=admin_url(FailureReport, "changelist", **listed),
            new=_queue(reports.unverified(), "new", scope),
            unclassified=_queue(reports.unclassified(), "unclassified", scope),
            paretos=paretos,
            **remedies,
        )

    def _remedies(self, fleet: Fleet | None, since: Any) -> Context:
        problems = Problem.objects.visible_to(self.user)
        if fleet:
            its_reports = FailureReport.objects.in_fleet(fleet.pk).filter(problem=OuterRef("pk"))
            its_units = Rollout.objects.filter(
                action__problem=OuterRef("pk"), equipment__lineage__fleet=fleet
            )
            problems = problems.filter(Q(fleet=fleet) | Exists(its_reports) | Exists(its_units))
        actions = CorrectiveAction.objects.filter(problem__in=problems)
        ageing = actions.filter(state=ActionState.OPEN).select_related("owner", "problem")
        recurring = problems.recurring()
        current = Q(problem__closed_at=None) | Q(problem__closed_at__gte=since)
        begun = Exists(Rollout.objects.filter(action=OuterRef("pk"), done_at__isnull=False))
        measured = actions.filter(current | Q(problem__in=recurring), begun)
        now = timezone.now()
        return {
            "ageing": [
                (action, (now - action.opened_at).days)
                for action in ageing.order_by(F("due").asc(nulls_last=True), "id")
            ],
            "overdue": actions.overdue().count(),
            "recurring": [(problem, problem.recurrences().count()) for problem in recurring],
            **action_table(self.request, measured.exclude(state=ActionState.CANCELLED)),
        }


def _queue(reports: FailureQuerySet, name: str, scope: Context) -> Context:
    """Whatever the period: an old report that still waits matters most."""
    order = "-occurred_at" if name == "new" else "occurred_at"
    shown: QuerySet[FailureReport] = reports.select_related("equipment", "fleet", "mode")
    count = reports.count()
    return {
        "count": count,
        "reports": shown.order_by(order)[:_MOST_WAITING],
        "url": admin_url(FailureReport, "changelist", queue=name, **scope) if count else "",
    }


def _ranking(
    reports: FailureQuerySet, title: Any, by: str, measure: str, listed: Context
) -> Context:
    bars = pareto(reports, by, measure)
    named = [bar for bar in bars if bar.id is not None]

    def row(name: str, merged: list[Bar], **lookup: Any) -> Context:
        return {
            "name": name,
            "value": sum(getattr(bar, measure) for bar in merged),
            "cumulative": merged[-1].cumulative_share,
            "url": admin_url(FailureReport, "changelist", **listed, **lookup) if lookup else "",
        }

    shown = str if by == "part_type" else default_codes.translated
    rows = [
        row(shown(bar.name or ""), [bar], **{f"{by}__id__exact": bar.id})
        for bar in named[:_MOST_BARS]
    ]
    if rest := named[_MOST_BARS:]:
        rows.append(row(gettext("All others (%(count)s)") % {"count": len(rest)}, rest))
    longest = max((one["value"] for one in rows), default=1)
    for one in rows:
        one["width"] = round(100 * one["value"] / longest)
    if unnamed := bars[len(named) :]:
        rows.append(row(gettext("Not given"), unnamed, lacks=by))
    label = FailureReport._meta.get_field(by).verbose_name  # type: ignore[union-attr]
    is_delay = measure == "delay_minutes"
    titles = {"title": title, "label": label, "shown": shown}
    return titles | {"rows": rows, "bars": bars, "is_delay": is_delay}


def _pareto_table(paretos: list[Context]) -> OutputTable:
    header = [_("Ranking"), _("Name"), _("Failures"), _("Delay (minutes)"), _("Cumulative")]
    rows = (
        (
            one["title"],
            bar.name and one["shown"](bar.name),
            bar.failures,
            bar.delay_minutes,
            bar.cumulative_share,
        )
        for one in paretos
        for bar in one["bars"]
    )
    return OutputTable(header, rows, _("Pareto"))


def _ageing_table(ageing: list[tuple[CorrectiveAction, int]]) -> OutputTable:
    header = [_("Corrective action"), _("Problem"), _("Owner"), _("Age (days)"), _("Due")]
    rows = (
        (str(action), str(action.problem), str(action.owner or ""), age, action.due)
        for action, age in ageing
    )
    return OutputTable(header, rows, _("Open actions"))


URLS = [path("admin/review-board/", BoardPage.as_view(), name="review_board")]
ENTRIES = [Entry(Section.FAILURES, BoardPage.title, "review_board", "groups", order=30)]
