"""Sheets of QR labels, each of which opens the operator's page with its equipment chosen."""

from functools import lru_cache
from typing import Any

import segno
from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fracas import roles
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Button, Context
from fracas.lookup import in_use, lineage_on
from fracas.models.register import Equipment, EquipmentType, Fleet
from fracas.site_address import is_loopback
from fracas.views.operators.base import Keyed, OperatorPage, page_url

LABELS_ON_A_SHEET = 21
SHEETS_AT_ONCE = 20


class LabelsForm(forms.Form):
    fleet = forms.ModelChoiceField(
        Fleet.objects.all(), label=_("Fleet"), required=False, empty_label=_("All")
    )
    type = forms.ModelChoiceField(
        EquipmentType.objects.all(), label=_("Type"), required=False, empty_label=_("All")
    )
    equipment = Keyed(Equipment.objects, "tag", label=_("Tag, with all in it"), required=False)
    skip = forms.IntegerField(
        label=_("Labels already used"), min_value=0, max_value=LABELS_ON_A_SHEET - 1, required=False
    )
    batch = forms.IntegerField(min_value=0, max_value=10**6, required=False)

    def chosen(self) -> QuerySet[Equipment]:
        rows, now = in_use(Equipment.objects.select_related("type")), lineage_on(timezone.now())
        if fleet := self.cleaned_data["fleet"]:
            rows = rows.filter(pk__in=now.filter(fleet=fleet).values("equipment"))
        if top := self.cleaned_data["equipment"]:
            rows = rows.filter(pk__in=now.filter(ancestor=top).values("equipment"))
        kind = self.cleaned_data["type"]
        return rows.filter(type=kind) if kind else rows


class LabelsPage(OperatorPage):
    title = _("QR labels")
    template_name = "operators/labels.html"

    def get_context_data(self, **kwargs: Any) -> Context:
        form, site = LabelsForm(self.request.GET, label_suffix=""), self._site()
        context = super().get_context_data(form=form, site=site, unreachable=is_loopback(site))
        if not form.is_valid():
            return context
        rows, batch = form.chosen(), form.cleaned_data["batch"] or 0
        skip, size = form.cleaned_data["skip"] or 0, SHEETS_AT_ONCE * LABELS_ON_A_SHEET
        first, stop = max(batch * size - skip, 0), (batch + 1) * size - skip
        labels = [_label(site, one) for one in rows[first:stop]]
        places = [None] * (0 if batch else skip) + labels if labels else []
        total = rows.count()
        return context | {
            "sheets": [
                places[start : start + LABELS_ON_A_SHEET]
                for start in range(0, len(places), LABELS_ON_A_SHEET)
            ],
            "first": first + 1,
            "last": first + len(labels),
            "total": total,
            "next_batch": batch + 1 if stop < total else None,
        }

    def _site(self) -> str:
        """The site's own address where one is set, else the one that this page was opened at."""
        if is_loopback(settings.RAMS_BASE_URL):
            return self.request.build_absolute_uri("/").rstrip("/")
        return str(settings.RAMS_BASE_URL)


def _label(site: str, equipment: Equipment) -> Context:
    url = site + page_url("report", equipment=equipment.tag)
    return {"equipment": equipment, "svg": _drawn(url)}


# Each change to the form asks for much the same codes again.
@lru_cache(maxsize=2 * SHEETS_AT_ONCE * LABELS_ON_A_SHEET)
def _drawn(url: str) -> str:
    # Level Q still reads with a quarter of it lost to dirt. A fixed mask saves trying all eight.
    return segno.make_qr(url, error="q", mask=2).svg_inline(omitsize=True, border=4)


URLS = [path("report/labels/", LabelsPage.as_view(), name="operator-labels")]
ENTRIES = [
    Entry(Section.DEPOT, _("QR labels"), "operator-labels", "qr_code", roles.OPERATORS, order=90)
]
BUTTONS = [
    Button(
        Equipment,
        _("QR labels"),
        "qr_code",
        lambda request, equipment: page_url("labels", equipment=equipment.tag),
        roles=roles.OPERATORS,
    )
]
