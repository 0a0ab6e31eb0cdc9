"""Addresses of records and their lists."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import escape, format_html
from django.utils.http import url_has_allowed_host_and_scheme, urlencode

from fracas.kit.access import user_of, visible
from fracas.kit.numbers import NOTHING


def admin_url(model: type[Model], view: str, *args: Any, **query: Any) -> str:
    """The address of a model's `changelist`, `add`, `page`, `change` or `history`."""
    url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{view}", args=args)
    return f"{url}?{urlencode(query)}" if query else url


def has_page(model: type[Model]) -> bool:
    return admin.site.is_registered(model) and getattr(
        admin.site.get_model_admin(model), "has_page", False
    )


def record_url(record: Model, **query: Any) -> str:
    """The record's page, or its form where it has none."""
    model = record._meta.model
    return admin_url(model, "page" if has_page(model) else "change", record.pk, **query)


def upload_url(kind_name: str) -> str:
    """The import page, with a kind chosen."""
    return f"{reverse('import')}?kind={kind_name}"


def return_url(request: HttpRequest) -> str:
    """The page that a form names as `next`, if it is one of ours."""
    back = request.POST.get("next", "")
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return back if is_ours else reverse("start")


def link(record: Model | None) -> str:
    if record is None:
        return NOTHING
    return format_html('<a class="r-link" href="{}">{}</a>', record_url(record), record)


def will_link(request: HttpRequest, records: Iterable[Model], *fields: str) -> None:
    """Settle `shared_link` for what these fields of the records name, in one query a model."""
    if user_of(request).supplier_id is not None:
        named = (attrgetter(field)(record) for record in records for field in fields)
        _settle(request, [one for one in named if one is not None])


def shared_link(request: HttpRequest, record: Model | None) -> str:
    """For a record that another refers to: a supplier may see its name, and yet not its page."""
    if record is None or user_of(request).supplier_id is None:
        return link(record)
    return link(record) if _settle(request, [record])[record] else escape(record)


def _settle(request: HttpRequest, records: list[Model]) -> dict[Model, bool]:
    opens: dict[Model, bool] = vars(request).setdefault("_records_that_open", {})
    unsettled = {one for one in records if one not in opens}
    for model in {one._meta.model for one in unsettled}:
        own = [one for one in unsettled if isinstance(one, model)]
        rows = visible(model, request).filter(pk__in=[one.pk for one in own])
        seen = set(rows.order_by().values_list("pk", flat=True))
        opens |= {one: one.pk in seen for one in own}
    return opens
