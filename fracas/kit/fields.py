"""Form fields that several pages ask for."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fracas.models.register import Equipment
from fracas.validators import plausible


def month_field(label: StrOrPromise, **options: Any) -> forms.DateField:
    """Gives the month's first day."""
    return forms.DateField(
        label=label,
        input_formats=["%Y-%m"],
        validators=[plausible],
        widget=forms.TextInput({"type": "month", "placeholder": "2024-03"}),
        error_messages={"invalid": _("Give a month such as 2024-03.")},
        **options,
    )


def tag_field(label: StrOrPromise, **options: Any) -> "forms.ModelChoiceField[Equipment]":
    """Typed, since there may be too much equipment to list."""
    return forms.ModelChoiceField(
        Equipment.objects.all(),
        label=label,
        to_field_name="tag",
        widget=forms.TextInput,
        error_messages={"invalid_choice": _("No equipment has this tag.")},
        **options,
    )
