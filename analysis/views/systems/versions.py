"""A system model's versions: who saved each, when, why, and what it changed."""

import json
import re
from itertools import islice
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from analysis.models.systems import SystemModel, SystemVersion
from analysis.systems.differences import Difference, differences
from analysis.systems.sources import rows_of
from fracas import roles
from fracas.kit.access import user_of
from fracas.kit.panels import Context, Panel, Tab
from fracas.kit.views import Page, paged

_VERSIONS, _CHANGES = 10, 12


def attachment(content: str, name: str, media_type: str) -> HttpResponse:
    plain = re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|]', "_", name)
    headers = {"Content-Disposition": content_disposition_header(True, plain) or ""}
    return HttpResponse(content, content_type=f"{media_type}; charset=utf-8", headers=headers)


def _shown(difference: Difference) -> Context:
    values = [difference.before, difference.after]
    if field := difference.record_field:
        records = rows_of(field).in_bulk([one for one in values if isinstance(one, int)])
        values = [records.get(one, one) for one in values]
    before, after = (None if one is None else str(one) for one in values)
    return {"place": " › ".join(difference.place), "before": before, "after": after}


def _versions(request: HttpRequest, model: SystemModel) -> Context:
    page = paged(request, model.versions.select_related("author"), size=_VERSIONS)
    earlier = model.versions.filter(number__in=[version.number - 1 for version in page])
    definitions = dict(earlier.values_list("number", "definition"))
    rows = []
    for version in page:
        before = definitions.get(version.number - 1, version.definition)
        found = list(islice(differences(before, version.definition), _CHANGES + 1))
        changes = [_shown(one) for one in found[:_CHANGES]]
        rows.append({"version": version, "changes": changes, "has_more": len(found) > _CHANGES})
    return {"page": page, "rows": rows, "may_edit": user_of(request).role in SystemModel.writers}


class VersionFile(Page):
    roles = roles.INSIDERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        version = get_object_or_404(SystemVersion, model=kwargs["pk"], number=kwargs["number"])
        content = json.dumps(version.definition, indent=2, ensure_ascii=False)
        return attachment(content, f"{version}.json", "application/json")


PANELS = [
    Panel(
        SystemModel,
        "versions",
        "systems/versions.html",
        _versions,
        Tab("versions", _("Versions"), 90),
    )
]
URLS = [
    path(
        "admin/systems/<int:pk>/versions/<int:number>/",
        VersionFile.as_view(),
        name="system_version",
    )
]
