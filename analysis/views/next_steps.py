"""The home page's list of the jobs that nobody here has begun."""

from collections.abc import Callable
from typing import NamedTuple

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from analysis.models.demonstrations import Demonstration
from analysis.models.systems import SystemModel
from fracas import roles
from fracas.kit.access import user_of
from fracas.kit.links import admin_url, upload_url
from fracas.kit.panels import HOME, Context, Panel
from fracas.models.parts import Installation
from fracas.models.people import User


class Step(NamedTuple):
    roles: roles.Roles
    is_begun: Callable[[], bool]
    title: StrOrPromise
    text: StrOrPromise
    url: Callable[[], str]


_STEPS = [
    Step(
        roles.ADMINS,
        lambda: User.objects.order_by()[1:].exists(),
        _("Add your colleagues"),
        _("Each gets a role, which decides what they see and may change."),
        lambda: admin_url(User, "add"),
    ),
    Step(
        roles.PLANNERS,
        lambda: Installation.objects.exists(),
        _("Find out what to replace"),
        _("Import when each part was fitted and removed. Lives, forecasts and spares follow."),
        lambda: upload_url("installations"),
    ),
    Step(
        roles.ENGINEERS,
        lambda: Demonstration.objects.exists(),
        _("Set up a contract's test"),
        _("Whether a supplier meets its MTBF is then decided from the records."),
        lambda: admin_url(Demonstration, "add"),
    ),
    Step(
        roles.ENGINEERS,
        lambda: SystemModel.objects.exists(),
        _("Model a system"),
        _("A block diagram, a fault tree or a safety chain, with rates from the records."),
        lambda: admin_url(SystemModel, "add"),
    ),
]


def _next_steps(request: HttpRequest, record: None) -> Context | None:
    role = user_of(request).role
    steps = [step for step in _STEPS if role in step.roles and not step.is_begun()]
    return {"steps": steps} if steps else None


PANELS = [Panel(HOME, "next-steps", "home/next_steps.html", _next_steps, order=90)]
