"""Swapping a part."""

from datetime import datetime
from typing import Any

from django import forms
from django.db.models import Case, QuerySet, When
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fracas import roles
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Button, Context
from fracas.lookup import by_key, formation, lineage_on
from fracas.models.failures import VOID_STATES, FailureReport
from fracas.models.parts import Installation, PartType, RemovalReason
from fracas.models.register import Equipment
from fracas.services.swaps import Unconfirmed, swap_part
from fracas.views.operators.base import Answer, Fields, Keyed, SendingPage, TimedForm, page_url
from fracas.views.operators.equipment import SHOWN_REPORTS, open_reports

LISTED_PARTS = 1000


class SwapForm(TimedForm):
    report = Keyed(FailureReport.objects, "reference")
    serial_out = forms.CharField(required=False, max_length=100)
    serial_in = forms.CharField(max_length=100)
    reason = forms.ChoiceField(choices=RemovalReason.choices)
    equipment = Keyed(Equipment.objects, "tag", required=False)
    position = forms.CharField(required=False, max_length=100)
    part_type = forms.ModelChoiceField(PartType.objects.all(), required=False)


class SwapPage(SendingPage):
    title, tab = _("Swap a part"), "swap"
    template_name = "operators/swap.html"

    def get_context_data(self, **kwargs: Any) -> Context:
        reports = FailureReport.objects.visible_to(self.user)
        reference = self.asked("report")
        if not (report := reference and by_key(reports, "reference", reference)):
            own = open_reports(self.user).filter(reported_by=self.user)[:SHOWN_REPORTS]
            return super().get_context_data(tag=self.asked("equipment"), unknown=reference, own=own)
        fitted = list(_fitted(report))
        return super().get_context_data(
            report=report,
            fitted=fitted,
            hosts=sorted({one.equipment.tag for one in fitted}),
            positions=sorted({one.position for one in fitted}),
            reasons=RemovalReason.choices,
            part_types=PartType.objects.all(),
        )

    def store(self, fields: Fields, sent_at: datetime) -> Answer:
        values = SwapForm(fields).values(sent_at)
        try:
            swap = swap_part(**values, confirm=fields.get("swap.confirm", ""), user=self.user)
        except Unconfirmed as doubt:
            return Answer(queries={"swap": {"texts": doubt.queries, "token": doubt.token}})
        return Answer(self.stored("swap_stored", swap=swap, report=values["report"]))


def _fitted(report: FailureReport) -> QuerySet[Installation]:
    """The train's parts, those that the report points to first."""
    fitted = Installation.objects.filter(removed_at=None)
    if report.equipment is None:
        return fitted.none()
    now = timezone.now()
    inside = lineage_on(now).filter(ancestor=report.equipment).values("equipment")
    return (
        fitted.filter(equipment__in=formation(report.equipment, now))
        .select_related("part__part_type", "equipment")
        .order_by(
            Case(When(part=report.part_id or 0, then=0), default=1),
            Case(When(equipment__in=inside, then=0), default=1),
            Case(When(part__part_type=report.part_type_id or 0, then=0), default=1),
            "equipment__tag",
            "position",
        )[:LISTED_PARTS]
    )


def _swap_url(request: Any, report: FailureReport) -> str | None:
    return None if report.state in VOID_STATES else page_url("swap", report=report.reference)


URLS = [path("report/swap/", SwapPage.as_view(), name="operator-swap")]
ENTRIES = [
    Entry(Section.DEPOT, _("Swap a part"), "operator-swap", "build_circle", roles.OPERATORS, 30)
]
BUTTONS = [Button(FailureReport, _("Swap a part"), "swap_horiz", _swap_url, roles=roles.OPERATORS)]
