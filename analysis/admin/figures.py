"""Stored figures as columns of the lists of fleets, equipment and part types."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from analysis.reports.mtbf import JOBS_BY_MODEL
from analysis.views.mtbf.subjects import read_stored
from fracas.kit.numbers import NOTHING, number, percent
from fracas.kit.panels import Columns


def _read(request: HttpRequest, subjects: list[Any]) -> None:
    for subject, stored in zip(subjects, read_stored(request, subjects), strict=True):
        subject.stored = stored
        [subject.figure] = stored.figures()


@admin.display(description=_("failures"))
def failure_count(subject: Any) -> str:
    return number(subject.figure.failures) if subject.stored.status.computed_at else NOTHING


@admin.display(description=_("usage per failure, all records"))
def mtbf(subject: Any) -> str:
    return render_to_string("mtbf/cell.html", {"stored": subject.stored, "figure": subject.figure})


@admin.display(description=_("availability"))
def availability(subject: Any) -> str:
    return percent(subject.figure.availability)


COLUMNS = [
    Columns(model, [failure_count, mtbf, availability], prepare=_read) for model in JOBS_BY_MODEL
]
