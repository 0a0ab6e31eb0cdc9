"""Designing a test, and starting it."""

from functools import cached_property
from itertools import count
from typing import Any, ClassVar

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from analysis import wording
from analysis.calc.demonstration import (
    DesignInput,
    PlanInput,
    demonstration_design,
    demonstration_plan,
)
from analysis.charts.demonstration import boundaries_chart
from analysis.charts.demonstration_design import characteristic_chart, sawtooth_charts
from analysis.methods.demonstration import design, extensions, risk
from analysis.methods.messages import Refusal
from analysis.models.demonstrations import Demonstration, Plan
from analysis.views.demonstration.design_forms import (
    ConventionalForm,
    ExtendedForm,
    StartForm,
    UseForm,
)
from fracas.files.writing import OutputTable
from fracas.kit.links import admin_url, record_url
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Button, Context
from fracas.kit.views import Page, show_refusal
from fracas.models.register import Fleet
from fracas.services.refusals import require
from fracas.services.writing import save
from fracas.units import Unit

_FOUR = ("target_mtbf", "acceptance_mtbf", "duration", "consumer_risk")
_TERMS = _FOUR[:3]
_CURVE_POINTS, _CURVE_RUNS, _TABLE_RUNS = 25, 8_000, 40_000


class DesignPage(Page):
    """The design is in the address, so that it can be sent to the other party."""

    title = gettext_lazy("Design a demonstration test")
    form_class: ClassVar[type[UseForm]]

    def drafted(self, given: dict[str, Any]) -> tuple[Demonstration, Context]:
        """The test that the figures make, not yet stored, and what was found on the way."""
        raise NotImplementedError

    def figures(self, test: Demonstration, given: dict[str, Any]) -> Context:
        raise NotImplementedError

    @cached_property
    def form(self) -> Any:
        query = self.request.GET
        if "target_mtbf" in query:
            return self.form_class(query, user=self.user)
        return self.form_class(initial=query.dict(), user=self.user)

    @cached_property
    def draft(self) -> tuple[Demonstration, Context] | None:
        try:
            return self.drafted(self.form.cleaned_data) if self.form.is_valid() else None
        except Refusal as refusal:
            self.form.add_error(None, wording.text(refusal.message))
            return None

    def get_context_data(self, **kwargs: Any) -> Context:
        may_add = Demonstration.allows(self.user.role, "add")
        context: Context = {
            "form": self.form,
            "add_url": may_add and admin_url(Demonstration, "add"),
        }
        if self.draft:
            (test, found), given = self.draft, self.form.cleaned_data
            try:
                context |= found | self.figures(test, given)
            except Refusal as refusal:
                self.form.add_error(None, wording.text(refusal.message))
                return super().get_context_data(**context)
            context |= {"test": test, "unit": test.get_unit_display(), "given": given}
            context["days"] = _days(test.duration, given)
            if may_add:
                context["start_form"] = self._start_form(initial=_suggested(given["fleet"]))
        return super().get_context_data(**context | kwargs)

    def post(self, request: HttpRequest) -> HttpResponse:
        require(self.user, Demonstration.writers)
        form = self._start_form(request.POST)
        if self.draft and form.is_valid():
            test = self.draft[0]
            for name, value in form.cleaned_data.items():
                setattr(test, name, value)
            try:
                save(test, user=self.user)
            except ValidationError as refusal:
                show_refusal(form, refusal)
            else:
                messages.success(request, _("“%(test)s” is now a live test.") % {"test": test})
                return redirect(record_url(test))
        response: HttpResponse = self.render_to_response(self.get_context_data(start_form=form))
        return response

    def _start_form(self, *data: Any, **options: Any) -> StartForm:
        return StartForm(*data, user=self.user, prefix="test", **options)


def _suggested(fleet: Fleet | None) -> dict[str, Any]:
    if fleet is None:
        return {}
    stem = _("%(fleet)s demonstration") % {"fleet": fleet.name[:150]}
    names = (f"{stem} {number}" if number > 1 else stem for number in count(1))
    free = next(name for name in names if not Demonstration.objects.filter(name=name).exists())
    return {"fleet": fleet, "name": free}


def _days(exposure: float, given: dict[str, Any]) -> float | None:
    return exposure / given["use_a_day"] if given["use_a_day"] else None


class ExtendedDesignPage(DesignPage):
    template_name = "demonstrations/design_extended.html"
    form_class = ExtendedForm

    def drafted(self, given: dict[str, Any]) -> tuple[Demonstration, Context]:
        answer = demonstration_design(DesignInput(**{name: given[name] for name in _FOUR}))
        test = Demonstration(
            **{name: answer[name] for name in _TERMS},
            **{name: given[name] for name in ("unit", "extension", "penalty_cap")},
            penalty=given["penalty"] or 0,
        )
        found: Context = {"solved_for": answer["solved_for"], "durations": None}
        if answer["solved_for"] == "target_mtbf":
            test.target_mtbf = design.rounded_down(test.target_mtbf)
        if answer["solved_for"] == "duration":

            def holds(duration: float) -> bool:
                terms = design.Terms(test.target_mtbf, test.acceptance_mtbf, duration)
                return bool(terms.consumer_risk <= given["consumer_risk"])

            shortest = design.for_a_contract(answer["shortest_duration"], holds)
            test.duration = design.for_a_contract(answer["safe_from"], holds)
            query = self.request.GET.copy()
            query["duration"], query["consumer_risk"] = repr(shortest), ""
            found |= {
                "durations": design.Durations(shortest, test.duration),
                "shortest_days": _days(shortest, given),
                "shortest_url": f"?{query.urlencode()}",
            }
        return test, found

    def figures(self, test: Demonstration, given: dict[str, Any]) -> Context:
        terms, unit = test.terms, str(Unit(test.unit).label)
        mtbfs = design.telling_mtbfs(terms, _CURVE_POINTS)
        first = [risk.pass_chance(terms.duration, terms.max_failures, one) for one in mtbfs]
        curves = {_("At the first check"): first}
        trade_offs = design.by_duration(terms), design.by_acceptance(terms)
        tables = [
            [
                {"terms": one, "days": _days(one.duration, given), "own": one == terms}
                for one in rows
            ]
            for rows in trade_offs
        ]
        found = self.draft[1]["durations"] if self.draft else None
        teeth = sawtooth_charts(terms, given["consumer_risk"], found and found.shortest, unit)
        context: Context = {
            "sawtooth": teeth[0],
            "close_up": teeth[1],
            "by_duration": tables[0],
            "by_acceptance": tables[1],
            "export": _trade_offs([*trade_offs[0], *trade_offs[1]]),
        }
        if step := self.form.extension_days * given["use_a_day"]:

            def at(mtbf: float, runs: int) -> extensions.Outcomes:
                return extensions.outcomes(
                    true_mtbf=mtbf,
                    duration=terms.duration,
                    allowed=terms.max_failures,
                    step=step,
                    extensions=given["extensions"],
                    runs=runs,
                )

            name = _("After up to %(count)s extensions") % {"count": given["extensions"]}
            curves[name] = [at(mtbf, _CURVE_RUNS).passed.value for mtbf in mtbfs]
            tried = {*design.round_mtbfs(terms), given["true_mtbf"]} - {terms.target_mtbf, None}
            outcomes = {mtbf: at(mtbf, _TABLE_RUNS) for mtbf in tried}
            outcomes[terms.target_mtbf] = at_target = at(terms.target_mtbf, extensions.RUNS)
            cap = None if test.penalty_cap is None else float(test.penalty_cap)
            context |= {"step": step, "at_target": at_target}
            context["supplier"] = [
                {
                    "mtbf": mtbf,
                    "own": mtbf == given["true_mtbf"],
                    "first": float(one.chances[0]),
                    "outcomes": one,
                    "penalty": one.expected_penalty(float(test.penalty), cap),
                }
                for mtbf, one in sorted(outcomes.items())
            ]
        context["characteristic"] = characteristic_chart(mtbfs, curves, terms.target_mtbf, unit)
        return context


def _trade_offs(rows: list[design.Terms]) -> OutputTable:
    header = [_("Target MTBF"), _("Acceptance MTBF"), _("Total exposure")]
    return OutputTable(
        [*header, _("Failures allowed"), _("Operator's risk")],
        ([*vars(one).values(), one.max_failures, one.consumer_risk] for one in rows),
        _("Trade-offs"),
    )


class ConventionalDesignPage(DesignPage):
    template_name = "demonstrations/design_conventional.html"
    form_class = ConventionalForm

    def drafted(self, given: dict[str, Any]) -> tuple[Demonstration, Context]:
        asked = {name: given[name] for name in PlanInput.model_fields}
        answer = demonstration_plan(PlanInput(**asked))
        test = Demonstration(**asked | {name: answer[name] for name in _TERMS}, unit=given["unit"])
        return test, {"answer": answer, "warnings": wording.texts(answer["warnings"])}

    def figures(self, test: Demonstration, given: dict[str, Any]) -> Context:
        terms, unit = test.terms, str(Unit(test.unit).label)
        plan = test.sequential_plan() if test.plan == Plan.SEQUENTIAL else None
        mtbfs = design.telling_mtbfs(terms, _CURVE_POINTS)
        chances = [
            plan.prospect(one).accept_chance
            if plan
            else risk.pass_chance(terms.duration, terms.max_failures, one)
            for one in mtbfs
        ]
        curves = {_("Accepted"): chances}
        boundaries = boundaries_chart(terms, plan, unit)
        context = {
            "upper_mtbf": test.target_mtbf * given["discrimination_ratio"],
            "boundaries": boundaries,
            "characteristic": characteristic_chart(mtbfs, curves, terms.target_mtbf, unit),
        }
        if plan:
            rows = zip(count(), plan.reject_until.tolist(), [*plan.accept_at.tolist(), None])
            lines = ([failures, low if low > 0 else None, high] for failures, low, high in rows)
            return context | {
                "export": OutputTable(
                    boundaries.headers, lines, pgettext("accept and reject", "Lines")
                )
            }
        return context


URLS = [
    path("admin/test-design/", ExtendedDesignPage.as_view(), name="demonstration_design"),
    path(
        "admin/test-design/conventional/",
        ConventionalDesignPage.as_view(),
        name="conventional_design",
    ),
]
ENTRIES = [
    Entry(
        Section.CONTRACTS, gettext_lazy("Design a test"), "demonstration_design", "tune", order=20
    )
]
BUTTONS = [
    Button(
        Fleet,
        gettext_lazy("Design a test"),
        "tune",
        lambda request, fleet: (
            f"{reverse('demonstration_design')}?fleet={fleet.pk}&unit={fleet.unit}"
        ),
        order=80,
        roles=Demonstration.writers,
    )
]
