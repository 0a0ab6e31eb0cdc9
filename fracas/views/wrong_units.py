"""Saying that a fleet or a part type is counted in a unit with no usage, and putting it right."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import path
from django.utils.translation import gettext

from fracas.kit.access import user_of
from fracas.kit.links import record_url, return_url
from fracas.kit.panels import HOME, OVERVIEW, Context, Panel, Tab
from fracas.kit.views import Page
from fracas.models.parts import PartType
from fracas.models.register import Fleet
from fracas.roles import PLANNERS
from fracas.services.units import count_in
from fracas.wrong_units import wrong_units


def _notice(request: HttpRequest, record: Fleet | PartType | None) -> Context | None:
    found = wrong_units(user_of(request), record)
    return {"wrong_units": found} if found else None


def unit_panel(on: Any, tab: Tab = OVERVIEW) -> Panel:
    template = "register/wrong_units.html"
    return Panel(on, f"units-{tab.name}", template, _notice, tab=tab, order=1, roles=PLANNERS)


class CountIn(Page):
    roles = PLANNERS
    http_method_names = ["post"]

    def post(self, request: HttpRequest) -> HttpResponse:
        """Only those that were shown, and are still wrong."""
        for wrong in wrong_units(self.user):
            urls = request.POST.getlist(wrong.unit)
            if shown := [record for record in wrong.records if record_url(record) in urls]:
                count_in(wrong.unit, shown, user=self.user)
                message = gettext("Now counted in %(unit)s: %(names)s.")
                names = ", ".join(map(str, shown))
                messages.success(request, message % {"unit": wrong.unit.label, "names": names})
        return HttpResponseRedirect(return_url(request))


URLS = [path("admin/count-in/", CountIn.as_view(), name="count_in")]
PANELS = [unit_panel(on) for on in (HOME, Fleet, PartType)]
