"""One form for the reports that were ticked in the list."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import path, reverse
from django.utils.http import urlencode
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from fracas.kit.access import visible
from fracas.kit.links import admin_url
from fracas.kit.views import Crumb, Page, list_crumb
from fracas.models.failures import FailureReport, State
from fracas.roles import PLANNERS
from fracas.services.rights import may_set
from fracas.services.triage import MOST_REPORTS, triage
from fracas.views.workflow.fields import ReferenceField, plain_field, reason_field
from fracas.workflow import MOVES, TRIAGE

_AS_IT_IS = [("", _("Leave as it is"))]


def triage_url(ids: Iterable[int], list_query: str = "") -> str:
    query = {"reports": ",".join(map(str, ids)), "list": list_query}
    return f"{reverse('triage')}?{urlencode(query)}"


def numbers(text: str) -> list[int]:
    """The ids in a list such as `3,5,8`."""
    return [int(one) for one in text.split(",") if one.isdecimal() and len(one) < 19]


class TriageForm(forms.Form):
    """Whatever is left empty stays as each report has it."""

    def __init__(self, role: str, *data: Any) -> None:
        super().__init__(*data)
        reachable = {move.to for move in MOVES if role in move.roles}
        states = [(state.value, state.label) for state in State if state in reachable]
        self.fields["to"] = forms.ChoiceField(
            label=_("New state"), choices=_AS_IT_IS + states, required=False
        )
        self.fields["duplicate_of"] = ReferenceField(
            required=False, help_text=_("Only for duplicates.")
        )
        for name in TRIAGE:
            if may_set(role, name):
                self.fields[name] = self._optional(name)
        self.fields["reason"] = reason_field(required=False)

    def _optional(self, name: str) -> forms.Field:
        field: Any = plain_field(FailureReport._meta.get_field(name), required=False)
        if isinstance(field, forms.BooleanField):
            answers = [*_AS_IT_IS, ("true", _("Yes")), ("false", _("No"))]
            return forms.NullBooleanField(
                label=field.label, help_text=field.help_text, widget=forms.Select(choices=answers)
            )
        if isinstance(field, forms.ModelChoiceField):
            field.empty_label = _AS_IT_IS[0][1]
        elif isinstance(field, forms.ChoiceField):
            field.choices = [*_AS_IT_IS, *(FailureReport._meta.get_field(name).choices or [])]  # type: ignore[union-attr]
        return field  # type: ignore[no-any-return]

    def clean(self) -> None:
        super().clean()
        given = self.given()
        if "duplicate_of" in given and given.get("to") != State.DUPLICATE:
            self.add_error("duplicate_of", gettext("Only a duplicate names an original."))
        elif not self.errors and not given.keys() - {"reason"}:
            self.add_error(None, gettext("Choose a new state, or something to set."))

    def given(self) -> dict[str, Any]:
        return {name: one for name, one in self.cleaned_data.items() if one not in (None, "")}


class TriagePage(Page):
    roles = PLANNERS
    title = _("Triage")
    template_name = "failures/triage.html"

    def get_breadcrumbs(self) -> list[Crumb]:
        return [list_crumb(FailureReport)]

    @cached_property
    def list_url(self) -> str:
        return f"{admin_url(FailureReport, 'changelist')}?{self.request.GET.get('list', '')}"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        chosen = dict.fromkeys(numbers(request.GET.get("reports", "")), "")
        return self._show(TriageForm(self.user.role), chosen)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = TriageForm(self.user.role, request.POST)
        # Each is an id and the version that the page showed.
        pairs = [numbers(one) for one in request.POST.getlist("report")]
        versions = {pair[0]: pair[1] for pair in pairs if len(pair) == 2}
        if not form.is_valid():
            return self._show(form, dict.fromkeys(versions, ""))
        reports = self._reports(versions)
        for report in reports:
            report.version = versions[report.pk]
        facts = form.given()
        to, reason = facts.pop("to", ""), facts.pop("reason", "")
        refused = triage(reports, user=self.user, to=to, reason=reason, facts=facts)
        tell_outcome(request, len(reports) - len(refused))
        if not refused:
            return HttpResponseRedirect(self.list_url)
        return self._show(form, {report.pk: why for report, why in refused.items()})

    def _reports(self, ids: Iterable[int]) -> list[FailureReport]:
        reports = visible(FailureReport, self.request).select_related("equipment", "fleet", "mode")
        return list(reports.filter(pk__in=list(ids))[:MOST_REPORTS])

    def _show(self, form: TriageForm, refusals: dict[int, str]) -> HttpResponse:
        rows = [(report, refusals[report.pk]) for report in self._reports(refusals)]
        context = self.get_context_data(
            form=form, rows=rows, any_refused=any(refusals.values()), back_url=self.list_url
        )
        return self.render_to_response(context)


def tell_outcome(request: HttpRequest, changed: int) -> None:
    if changed:
        text = ngettext("%(count)s report was changed.", "%(count)s reports were changed.", changed)
        messages.success(request, text % {"count": changed})


URLS = [path("admin/fracas/failurereport/triage/", TriagePage.as_view(), name="triage")]
