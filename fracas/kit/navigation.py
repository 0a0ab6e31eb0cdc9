"""The sidebar, arranged by job."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib import admin
from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fracas.kit.access import user_of
from fracas.kit.registry import offered
from fracas.models.people import User
from fracas.roles import ADMINS, EVERYONE, Role, Roles


class Section(models.TextChoices):
    OVERVIEW = "overview", ""  # it has no heading, and is never folded
    DEPOT = "depot", _("At the depot")
    FAILURES = "failures", _("Investigate failures")
    FLEETS = "fleets", _("Follow the fleets")
    PARTS = "parts", _("Plan replacements")
    CONTRACTS = "contracts", _("Check a contract")
    SYSTEMS = "systems", _("Assess systems")
    DATA = "data", _("Bring in records")
    RECORDS = "records", _("Correct records")
    SETUP = "setup", _("Set-up")


# A role's own jobs start unfolded. The rest are a click away.
_OWN_JOBS = {
    Role.OPERATOR: {Section.DEPOT, Section.FAILURES, Section.FLEETS},
    Role.PLANNER: {Section.FLEETS, Section.PARTS, Section.DATA},
    Role.ENGINEER: {Section.FAILURES, Section.CONTRACTS, Section.SYSTEMS},
    Role.SUPPLIER: {Section.FAILURES, Section.FLEETS, Section.CONTRACTS},
    Role.VIEWER: {Section.FAILURES, Section.FLEETS, Section.CONTRACTS},
    Role.ADMIN: {Section.FLEETS, Section.DATA},
}


@dataclass(frozen=True)
class Entry:
    section: Section
    title: StrOrPromise
    url_name: str
    icon: str  # a Material Symbols name
    roles: Roles = EVERYONE
    order: int = 50
    # A number to show beside the title. It is asked for on every page, so it must be cheap.
    count: Callable[[User], int] | None = None


def _lists() -> list[Entry]:
    return [
        Entry(
            section,
            capfirst(model._meta.verbose_name_plural or ""),
            f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist",
            getattr(model_admin, "icon", ""),
            getattr(model, "readers", ADMINS),
            getattr(model_admin, "order", 50),
        )
        for model, model_admin in admin.site._registry.items()
        if (section := getattr(model_admin, "section", None))
    ]


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    """The sections that hold something for this user, with the entry that they are under."""
    user = user_of(request)
    entries = [one for one in (*offered("ENTRIES"), *_lists()) if user.role in one.roles]
    urls = {one.url_name: reverse(one.url_name) for one in entries}
    home = reverse("admin:index")
    above = [
        url
        for url in urls.values()
        if request.path == url or (url != home and request.path.startswith(url))
    ]
    current = max(above, key=len, default=None)
    unfolded = _OWN_JOBS[Role(user.role)]
    sections = []
    for section in Section:
        items = [
            {
                "entry": one,
                "url": urls[one.url_name],
                "current": urls[one.url_name] == current,
                "count": one.count(user) if one.count else 0,
            }
            for one in sorted(entries, key=lambda one: one.order)
            if one.section == section
        ]
        if items:
            is_open = section in unfolded or any(item["current"] for item in items)
            sections.append(
                {"name": section.value, "title": section.label, "items": items, "open": is_open}
            )
    return sections
