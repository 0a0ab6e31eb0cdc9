"""Reporting a failure."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import path
from django.utils.translation import gettext_lazy as _

from fracas import roles
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Context
from fracas.models.codes import Code, CodeKind
from fracas.models.failures import FailureReport
from fracas.models.register import Equipment, Fleet
from fracas.services.failures import save_failure
from fracas.services.notes import attach, check_upload
from fracas.views.operators.base import Answer, Fields, Keyed, Number, SendingPage, TimedForm
from fracas.views.operators.equipment import usual_modes

SYMPTOMS_IN_SIGHT = 7


class FailureForm(TimedForm):
    equipment = Keyed(Equipment.objects, "tag")
    fleet = forms.ModelChoiceField(Fleet.objects.all(), required=False)
    # Not only the active ones: a mode may be withdrawn while a report waits on a phone.
    mode = forms.ModelChoiceField(Code.objects.filter(kind=CodeKind.MODE), required=False)
    description = forms.CharField(required=False)
    location = forms.CharField(required=False)
    delay_minutes = Number(required=False)
    service_cancelled = forms.BooleanField(required=False)

    def clean(self) -> None:
        given = self.cleaned_data
        is_described = self.data.get("mode") or given.get("description")
        # A failure must not go unreported because nobody has entered its equipment.
        if given.get("fleet") and self.has_error("equipment", "unknown"):
            del self.errors["equipment"]
            tag = _("Tag given: %(tag)s") % {"tag": self.data["equipment"].strip()}
            given["description"] = f"{tag}\n{given.get('description', '')}".strip()
        else:
            given["fleet"] = None
        if not is_described:
            raise ValidationError({"description": _("Pick a symptom, or say what is wrong.")})


class ReportPage(SendingPage):
    title, tab = _("Report a failure"), "report"
    template_name = "operators/failure.html"

    def get_context_data(self, **kwargs: Any) -> Context:
        rank = {mode: place for place, mode in enumerate(usual_modes(None))}
        modes = Code.objects.filter(kind=CodeKind.MODE, active=True)
        symptoms = sorted(modes, key=lambda mode: rank.get(mode.pk, len(rank)))
        return super().get_context_data(
            tag=self.asked("equipment"),
            has_equipment=Equipment.objects.exists(),
            fleets=Fleet.objects.visible_to(self.user),
            symptoms=symptoms[:SYMPTOMS_IN_SIGHT],
            more_symptoms=sorted(symptoms[SYMPTOMS_IN_SIGHT:], key=str),
        )

    def store(self, fields: Fields, sent_at: datetime) -> Answer:
        values = FailureForm(fields).values(sent_at)
        photos = self.request.FILES.getlist("photos")
        # All are checked before any is written, since a file is not rolled back with its row.
        for photo in photos:
            try:
                check_upload(photo)
            except ValidationError as error:
                raise ValidationError({"photos": f"{photo.name}: {error.messages[0]}"}) from error
        report = save_failure(FailureReport(occurred_at=values.pop("at"), **values), user=self.user)
        for photo in photos:
            attach(report, photo, user=self.user)
        return Answer(self.stored("failure_stored", report=report, photos=len(photos)))


URLS = [path("report/", ReportPage.as_view(), name="operator-report")]
ENTRIES = [
    Entry(
        Section.DEPOT, _("Report a failure"), "operator-report", "smartphone", roles.OPERATORS, 10
    )
]
