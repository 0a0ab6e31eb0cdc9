"""The form of a report's next step."""

from copy import copy
from datetime import timedelta
from functools import cached_property, partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.urls import path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas.kit.forms import FormPage
from fracas.kit.links import record_url
from fracas.kit.merging import MergingForm
from fracas.kit.panels import Context
from fracas.kit.values import described
from fracas.models.classes import Severity
from fracas.models.failures import FailureQuerySet, FailureReport, State
from fracas.models.register import Lineage
from fracas.roles import PLANNERS
from fracas.services.refusals import Conflict
from fracas.services.rights import may_set
from fracas.services.steps import find_move, take_step
from fracas.services.versions import changed_fields
from fracas.views.workflow.fields import ReferenceField, plain_field, reason_field
from fracas.workflow import Move, missing_facts

_NEAR = timedelta(days=7)
_MOST_CANDIDATES = 10


class StepPage(FormPage):
    model = FailureReport
    roles = PLANNERS
    template_name = "failures/step.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return super().dispatch(request, *args, **kwargs)
        except Conflict as gone:
            messages.error(request, gone.summary)
            return HttpResponseRedirect(record_url(self.record))

    @cached_property
    def move(self) -> Move:
        return find_move(self.record, self.kwargs["to"], self.user)

    def get_title(self) -> str:
        return str(self.move.title)

    def _lacking(self) -> dict[str, str]:
        report = copy(self.record)
        if self.move.is_short:
            report.severity, report.safety = Severity.MINOR, ""
        return missing_facts(report, self.move.to)

    def get_form(self, *data: Any) -> forms.BaseForm:
        report, move = self.record, self.move
        # The form writes on its instance, and `record` must stay as it is stored.
        instance = FailureReport.objects.get(pk=report.pk)
        instance.version = report.version
        # Imported history may lack what an earlier step would have asked for.
        lacking = self._lacking()
        names = [
            name
            for name in dict.fromkeys([*move.fields, *lacking])
            if name != "duplicate_of" and may_set(self.user.role, name, report)
        ]
        form_class: Any = forms.modelform_factory(
            FailureReport,
            MergingForm,
            fields=names,
            formfield_callback=partial(plain_field, record=report),
        )
        initial = {"severity": report.severity or Severity.MINOR} if move.is_short else {}
        form: forms.BaseForm = form_class(*data, instance=instance, initial=initial)
        if move.to == State.DUPLICATE:
            form.fields["original"] = ReferenceField()
        label = _("Reason") if move.needs_reason else _("Remark (optional)")
        form.fields["reason"] = reason_field(required=move.needs_reason, label=label)
        return form

    def store(self, form: Any) -> None:
        changed = set(changed_fields(form.instance, self.record)) & set(form.fields)
        facts = {name: getattr(form.instance, name) for name in changed}
        if original := form.cleaned_data.get("original"):
            facts["duplicate_of"] = original
        reason = form.cleaned_data["reason"]
        report = take_step(self.record, self.move.to, user=self.user, reason=reason, facts=facts)
        done = gettext("%(reference)s is now %(state)s.")
        state = report.get_state_display().lower()
        messages.success(self.request, done % {"reference": report, "state": state})

    def get_context_data(self, **kwargs: Any) -> Context:
        names = ["occurred_at", "equipment", "fleet", "mode", "description", "part", "cause"]
        return super().get_context_data(
            facts=described(self.request, self.record, [*names, "repair"]),
            purpose=self.move.purpose,
            needs=self._lacking().values(),
            candidates=_candidates(self.record) if self.move.to == State.DUPLICATE else [],
            **kwargs,
        )


def _candidates(report: FailureReport) -> FailureQuerySet:
    """Reports of about that time, anywhere on the same train."""
    when = report.occurred_at
    near = FailureReport.objects.standing().filter(occurred_at__range=(when - _NEAR, when + _NEAR))
    above = Lineage.objects.filter(equipment=report.equipment_id, starts__lte=when, ends__gt=when)
    top = above.order_by("depth").last()
    near = near.under(top.ancestor_id) if top else near.filter(fleet=report.fleet_id)
    return near.exclude(pk=report.pk).select_related("equipment", "mode")[:_MOST_CANDIDATES]


URLS = [
    path("admin/fracas/failurereport/<int:pk>/step/<slug:to>/", StepPage.as_view(), name="step")
]
