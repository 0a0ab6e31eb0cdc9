"""The home page, and what it tells a new installation to do first."""

from django.http import HttpRequest
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from fracas import roles
from fracas.kit.access import user_of, visible
from fracas.kit.links import admin_url
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import HOME, Button, Context, Panel
from fracas.kit.views import PanelPage
from fracas.models.failures import FailureReport
from fracas.models.parts import PartType
from fracas.models.register import Equipment, Fleet
from fracas.models.usage import MonthlyTotal, Reading


def _first_steps(request: HttpRequest, record: None) -> Context | None:
    if user_of(request).role not in roles.PLANNERS:
        has_any = visible(Fleet, request).exists() or visible(PartType, request).exists()
        return None if has_any else {"steps": []}
    if MonthlyTotal.objects.exists():
        return None
    has_two_readings = Reading.objects.order_by()[1:].exists()
    has_usage = has_two_readings or Equipment.objects.filter(hours_per_day__gt=0).exists()
    steps = [
        (
            Fleet.objects.exists(),
            _("Add a fleet"),
            _("A line, a class of train, or any group that is reported on together."),
            admin_url(Fleet, "add"),
        ),
        (
            Equipment.objects.exists(),
            _("Add its equipment"),
            _("Trainsets first. Cars and systems can go under them later."),
            admin_url(Equipment, "add"),
        ),
        (
            has_usage,
            _("Enter meter readings"),
            _("Two readings give the usage between them. Nominal hours a day will also do."),
            admin_url(Reading, "add"),
        ),
        (
            FailureReport.objects.exists(),
            _("Report a failure"),
            _("The figures follow within seconds."),
            reverse("operator-report"),
        ),
    ]
    if all(done for done, *_rest in steps):
        return None
    return {"steps": steps, "import_url": reverse("import"), "is_empty": not Fleet.objects.exists()}


URLS = [path("admin/", PanelPage.as_view(title=_("Home")), name="home")]
ENTRIES = [Entry(Section.OVERVIEW, _("Home"), "home", "home", order=0)]
PANELS = [Panel(HOME, "first-steps", "home/first_steps.html", _first_steps, order=0)]
BUTTONS = [
    Button(
        HOME,
        _("Report a failure"),
        "smartphone",
        lambda request, record: reverse("operator-report"),
        roles=roles.OPERATORS,
    )
]
