"""The figures of a fleet, a piece of equipment or a part type, for a chosen unit and period."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import wording
from analysis.charts.mtbf import failures_chart, trend_chart
from analysis.evidence.predictions import predictions
from analysis.evidence.subjects import Subject
from analysis.methods.mtbf import DEFAULT_CONFIDENCE
from analysis.reports.mtbf import JOBS_BY_MODEL
from analysis.reports.mtbf.names import measure, month_text, period_text
from analysis.views.mtbf.subjects import Stored, read_stored
from analysis.views.mtbf.tables import figure_export
from fracas.kit.fields import month_field
from fracas.kit.numbers import percent
from fracas.kit.panels import Context, Panel
from fracas.models.parts import PartType
from fracas.models.usage import Reading
from fracas.times import first_day, month_number
from fracas.units import Unit
from fracas.views.imports import import_url

YEAR_MONTHS = 12


class Choices(forms.Form):
    first = month_field(_("First month"), required=False)
    last = month_field(_("Last month"), required=False)
    unit = forms.ChoiceField(label=_("Unit"), choices=Unit.choices)
    confidence = forms.TypedChoiceField(label=_("Confidence"), coerce=float)
    window = forms.TypedChoiceField(
        label=_("Months in each point"), coerce=int, choices=[(n, n) for n in (1, 3, 6, 12, 24)]
    )
    service = forms.TypedChoiceField(
        label=_("Charts of"),
        coerce=lambda word: word == "true",
        choices=[("false", _("All failures")), ("true", _("Service failures"))],
    )

    def __init__(self, request: HttpRequest, stored: Stored) -> None:
        self.defaults = {
            "unit": stored.unit,
            "confidence": DEFAULT_CONFIDENCE,
            "window": YEAR_MONTHS,
        }
        super().__init__(self.defaults | {"service": "false"} | request.GET.dict())
        fields: dict[str, Any] = self.fields
        fields["unit"].choices = [(one, one.label) for one in stored.units_used or [stored.unit]]
        fields["confidence"].choices = [(one, percent(one)) for one in (0.6, 0.8, 0.9, 0.95, 0.99)]

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", gettext("The last month cannot be before the first."))

    def chosen(self) -> dict[str, Any]:
        """A choice that is refused shows its error, and the default stands in for it."""
        self.is_valid()
        return self.defaults | {"first": None, "last": None, "service": False} | self.cleaned_data


def _months(chosen: dict[str, Any], recorded: range) -> range | None:
    if not (chosen["first"] or chosen["last"]):
        return None
    first, last = (chosen[end] and month_number(chosen[end]) for end in ("first", "last"))
    first = first or min(recorded.start or last, last)
    return range(first, (last or max(recorded.stop - 1, first)) + 1)


def _over_time(stored: Stored, months: range, chosen: dict[str, Any]) -> Context:
    options = {"service": chosen["service"], "confidence": chosen["confidence"]}
    window = chosen["window"]
    monthly = stored.figures(months, window_months=1, **options)
    rolling = stored.figures(months, window_months=window, **options)
    month_urls = [stored.records_url(range(one, one + 1), **options) for one in months]
    window_urls = [
        stored.records_url(range(one + 1 - window, one + 1), **options) for one in months
    ]
    name = measure(stored.unit, chosen["service"])
    # A month with no failure has no point, so where those are common the rest would mislead.
    is_sparse = sum(one.exposure > 0 and one.mtbf is None for one in monthly) > len(monthly) / 10
    rows = zip(map(month_text, months), monthly, month_urls, rolling, window_urls, strict=True)
    return {
        "charted": name,
        "window": window,
        "trend": any(figure.exposure for figure in monthly)
        and trend_chart(
            name=name,
            rolling=rolling,
            window_months=window,
            monthly=monthly if window > 1 and not is_sparse else (),
            target=None if chosen["service"] else stored.target,
            urls=window_urls,
        ),
        "counts": failures_chart(monthly, month_urls),
        "export": figure_export(
            name,
            ["month", "window_months"],
            (
                ([figure.month, size], figure)
                for size, figures in {1: monthly, window: rolling}.items()
                for figure in figures
            ),
        ),
        "month_rows": list(rows)[::-1],
    }


def _figures(request: HttpRequest, subject: Subject) -> Context:
    [stored] = read_stored(request, [subject])
    form = Choices(request, stored)
    chosen = form.chosen()
    stored, confidence = stored.in_unit(chosen["unit"]), chosen["confidence"]
    recorded = stored.sums.numbers
    months = _months(chosen, recorded)
    [overall] = stored.figures(months, confidence=confidence)
    [service] = stored.figures(months, confidence=confidence, service=True)
    warnings = overall.warnings
    if overall.exposure and not service.exposure:
        missing = gettext("Not in the monthly totals")
    else:
        missing = gettext("No service failures") if service.exposure else gettext("No usage known")
        # Those of its warnings that only repeat another with a smaller count are left out.
        said = {warning.template for warning in warnings}
        warnings = warnings + [one for one in service.warnings if one.template not in said]
    charted = recorded
    if months is not None:
        charted = range(max(months.start, recorded.start), min(months.stop, recorded.stop))
    prediction = predictions([subject]).get(subject.pk) if isinstance(subject, PartType) else None
    predicted_rate = prediction and prediction.rate_per_operating_hour
    return {
        "status": stored.status,
        "has_records": bool(stored.results),
        "import_url": import_url(request, Reading),
        "form": form,
        "period": period_text(months or recorded) if months or recorded else "",
        "is_whole": months is None,
        "last_year": len(recorded) > YEAR_MONTHS and f"{first_day(recorded[-YEAR_MONTHS]):%Y-%m}",
        "unit": stored.unit.label,
        "name": measure(stored.unit),
        "overall": overall,
        "url": stored.records_url(months, confidence=confidence),
        "target": stored.target,
        "predicted": 1 / predicted_rate if predicted_rate and stored.unit == Unit.HOURS else None,
        "service_name": measure(stored.unit, service=True),
        "service": service,
        "service_missing": missing,
        "service_url": stored.records_url(months, confidence=confidence, service=True),
        "warnings": wording.texts(warnings),
        **(_over_time(stored, charted, chosen) if charted else {}),
    }


PANELS = [Panel(model, "mtbf", "mtbf/figures.html", _figures, order=10) for model in JOBS_BY_MODEL]
