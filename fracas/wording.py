"""Putting a stored message, which is a template and its values, into the reader's language."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext

from fracas import default_codes
from fracas.units import Unit


def _unit(code: str) -> str:
    return str(dict(Unit.choices).get(code, code))


def _dated(iso: str, style: str) -> str:
    try:
        return date_format(date.fromisoformat(iso), style)
    except ValueError:
        return ""


def _day(text: str) -> str:
    return _dated(text, "DATE_FORMAT") or text


def _month(text: str) -> str:
    return _dated(f"{text}-01", "YEAR_MONTH_FORMAT") or text


# Under these names a value may be our own word or an ISO date, or a list of them. Any other is
# users' text.
_TERMS = {
    **dict.fromkeys(["unit", "units"], _unit),
    **dict.fromkeys(["mode", "modes", "fault"], default_codes.translated),
    **dict.fromkeys(["date", "due", "closed", "until"], _day),
    "month": _month,
}


def filled(template: str, values: Mapping[str, Any]) -> str:
    terms = {
        name: ", ".join(map(_TERMS[name], value.split(", ")))
        for name, value in values.items()
        if name in _TERMS and isinstance(value, str)
    }
    return gettext(template) % {**values, **terms}
