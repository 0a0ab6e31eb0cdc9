"""The address of the records behind a figure."""

from collections.abc import Mapping

from django.urls import reverse
from django.utils.http import urlencode


def trace_url(options: Mapping[str, object]) -> str:
    """The failures and usage behind an MTBF, by the options of `rams report mtbf`."""
    query = {name: str(value) for name, value in options.items()}
    return f"{reverse('mtbf_records')}?{urlencode(query)}"
