"""Editing a system model of any kind."""

import json
from functools import cached_property, partial
from typing import Any

from django import forms
from django.core.cache import cache
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404, redirect
from django.templatetags.static import static
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import Throttled

from analysis import wording
from analysis.api.calc import heavy_turn
from analysis.methods.messages import Refusal
from analysis.models.systems import SystemModel, SystemVersion
from analysis.services.systems import save_model
from analysis.systems.field_rates import FieldRate
from analysis.systems.kind import Kind, kinds
from analysis.systems.rates import Rates, read_field
from analysis.systems.sources import RECORDS, rows_of
from analysis.views.systems.results import SOURCES
from fracas import roles
from fracas.kit.links import admin_url, record_url
from fracas.kit.panels import Context
from fracas.kit.views import Crumb, Page, crumbs_to, list_crumb, show_refusal
from fracas.services.refusals import Overtaken

_OFFERED = 50
# The preview follows each keystroke, and need not read the records again for each.
_REMEMBERED_SECONDS = 15

_WORDS = {
    **SOURCES,
    "source": _("Rate from"),
    "weibull": _("Typed Weibull life"),
    "rate_per_hour": _("Failures per hour"),
    "design_rate": _("Design rate per hour"),
    "design_hint": _("The prediction"),
    "shape": _("Shape"),
    "scale_hours": _("Scale (hours)"),
    "subject": _("Observed on"),
    "part_type": _("Part type"),
    "fleet": _("Fleet"),
    "equipment": _("Equipment"),
    "mode": _("Failure mode"),
    "all_modes": _("All modes"),
    "usage_per_hour": _("Usage per hour"),
    "usage_hint": _("If not in hours"),
    "name": _("Name"),
    "remove": _("Remove"),
    "add": _("Add"),
    "another": _("Another"),
    "type": _("Type"),
    "needed": _("Needed"),
    "repair_hours": _("Repair (hours)"),
    "mission_hours": _("Mission (operating hours)"),
    "find": _("Find by name"),
    "first_only": _("Only the first are listed. Type part of a name to find the others."),
    "taken": _("This name is empty or taken, so the last one stands."),
    "offline": _(
        "The server did not answer, or you were signed out. Your work is still here: sign in "
        "again in another tab, and then go on."
    ),
}


class ModelForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, show_hidden_initial=True)
    description = forms.CharField(
        label=_("Description"), required=False, max_length=2000, show_hidden_initial=True
    )
    reason = forms.CharField(label=_("What changed, and why"), required=False, max_length=500)
    archived = forms.BooleanField(label=_("Archived"), required=False, show_hidden_initial=True)
    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    definition = forms.CharField(widget=forms.HiddenInput)


def _loaded(text: str) -> Any:
    try:
        return json.loads(text, parse_constant=str)
    except (ValueError, RecursionError):
        raise ValidationError(gettext("The model is not valid JSON.")) from None


def _names_in(value: Any) -> dict[str, dict[int, str]]:
    """What the records that a definition names are called. It need not be valid."""
    keys: dict[str, set[int]] = {field: set() for field in RECORDS}
    waiting = [value]
    while waiting:
        if isinstance(item := waiting.pop(), dict):
            waiting += item.values()
            for field in keys.keys() & item.keys():
                keys[field] |= {item[field]} if isinstance(item[field], int) else set()
        elif isinstance(item, list):
            waiting += item
    return {
        field: dict(rows_of(field).filter(pk__in=ids).values_list("pk", RECORDS[field][1]))
        for field, ids in keys.items()
    }


class EditorPage(Page):
    roles = roles.ENGINEERS
    template_name = "systems/editor.html"

    @cached_property
    def model(self) -> SystemModel:
        return get_object_or_404(SystemModel, pk=self.kwargs["pk"])

    def get_title(self) -> str:
        if self.title or self.model.pk:
            return str(self.title) or gettext("Edit")
        return gettext("New model: %(kind)s") % {"kind": kinds()[self.model.kind].title}

    def get_breadcrumbs(self) -> list[Crumb]:
        return crumbs_to(self.model) if self.model.pk else [list_crumb(SystemModel)]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        model = self.model
        definition, reason = model.latest.definition, ""
        if number := request.GET.get("version"):
            definition = _version(model.versions, number=number).definition
            reason = gettext("Back to version %(number)s") % {"number": number}
        return self.open(definition, reason=reason)

    def open(self, definition: Any, **initial: Any) -> HttpResponse:
        """The editor, with a definition that is not stored yet."""
        own = {
            name: getattr(self.model, name)
            for name in ("name", "description", "archived", "version")
        }
        form = ModelForm(initial=own | initial | {"definition": json.dumps(definition)})
        return self._show(form, definition)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        model, data = self.model, request.POST.copy()
        form, definition = ModelForm(data), kinds()[model.kind].blank
        is_valid = form.is_valid()
        try:
            definition = _loaded(data.get("definition", ""))
            if is_valid:
                return redirect(record_url(self._saved(form, definition)))
        except Overtaken as refusal:
            data["version"] = str(model.version)
            form.add_error(None, [refusal.summary, _SAVE_AGAIN])
        except ValidationError as refusal:
            by_field = getattr(refusal, "error_dict", {})
            show_refusal(form, ValidationError(by_field.get("definition") or refusal))
        return self._show(form, definition)

    def _saved(self, form: ModelForm, definition: Any) -> SystemModel:
        """On a copy, so that a refusal leaves the page's own model as it is stored."""
        model = SystemModel.objects.filter(pk=self.model.pk).first() or SystemModel(
            kind=self.model.kind
        )
        given = form.cleaned_data
        model.version = given["version"]
        for name in ("name", "description", "archived"):
            # These are not versioned, so what this editor left alone keeps another's change.
            if name in form.changed_data or not model.pk:
                setattr(model, name, given[name])
        return save_model(model, definition, reason=given["reason"], user=self.user)

    def _show(self, form: ModelForm, definition: Any) -> HttpResponse:
        model, kind = self.model, kinds()[self.model.kind]
        if not model.pk:
            del form.fields["archived"]
        setup = {
            "script": static(kind.editor),
            "blank": kind.blank,
            "words": _WORDS | dict(kind.words),
            "names": _names_in(definition),
            "preview": f"{reverse('system_preview')}?kind={kind.name}",
            "choices": reverse("system_choices"),
            "unsaved": form.is_bound or bool(self.title),
        }
        action = admin_url(SystemModel, *(("change", model.pk) if model.pk else ("add",)))
        return self.render_to_response(
            self.get_context_data(
                form=form,
                setup=setup,
                action=action if model.pk else f"{action}?kind={kind.name}",
                back=record_url(model) if model.pk else admin_url(SystemModel, "changelist"),
            )
        )


def _version(rows: Any, **keys: str) -> Any:
    if not all(key.isascii() and key.isdigit() and len(key) < 10 for key in keys.values()):
        raise Http404
    return get_object_or_404(rows, **keys)


def _asked_kind(request: HttpRequest) -> Kind:
    if (kind := kinds().get(request.GET.get("kind", ""))) is None:
        raise Http404
    return kind


class NewModelPage(EditorPage):
    """Offers the kinds, and then edits a new model, blank or copied from a version."""

    @cached_property
    def model(self) -> SystemModel:
        return SystemModel(kind=_asked_kind(self.request).name)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "kind" not in request.GET:
            return NewKindPage.as_view()(request)  # type: ignore[return-value]
        if "copy" in request.GET:
            versions = SystemVersion.objects.filter(model__kind=self.model.kind)
            version = _version(versions, pk=request.GET["copy"])
            values = {"name": version.model.name, "number": version.number}
            reason = gettext("Copied from version %(number)s of %(name)s") % values
            return self.open(version.definition, reason=reason)
        return self.open(kinds()[self.model.kind].blank)


class NewKindPage(Page):
    template_name = "systems/kinds.html"
    title = _("New system model")

    def get_context_data(self, **kwargs: Any) -> Context:
        return super().get_context_data(
            kinds=kinds().values(), breadcrumbs=[list_crumb(SystemModel)]
        )


def _remembered(source: str, subject: Any, mode: int | None, per_hour: float | None) -> FieldRate:
    key = f"field-rate:{source}:{subject._meta.model_name}:{subject.pk}:{mode}:{per_hour}"
    read = partial(read_field, source, subject, mode, per_hour)
    found: Any = cache.get_or_set(key, read, _REMEMBERED_SECONDS)
    return found  # type: ignore[no-any-return]


class Preview(Page):
    """What the editor shows while it is typed in. Nothing is stored."""

    roles = roles.ENGINEERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return JsonResponse({"token": get_token(request)})

    def post(self, request: HttpRequest) -> HttpResponse:
        kind, html, fault = _asked_kind(request), None, None
        try:
            definition = kind.parse(_loaded(request.POST.get("definition", "")))
            with heavy_turn():
                html = kind.preview(definition, partial(Rates, definition, _remembered))
                kind.check(definition)
        except Refusal as refusal:
            fault = wording.text(refusal.message)
        except ValidationError as refusal:
            fault = refusal.messages[0]
        except Throttled:
            return JsonResponse({"busy": True})
        return JsonResponse({"html": html, "fault": fault})


class Choices(Page):
    """The records that a rate can be bound to, by part of their name."""

    roles = roles.ENGINEERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if (field := request.GET.get("field", "part_type")) not in RECORDS:
            raise Http404
        name, typed = RECORDS[field][1], request.GET.get("q", "").replace("\x00", "")
        rows = rows_of(field).filter(**{f"{name}__icontains": typed}).order_by(name)
        return JsonResponse({"names": list(rows.values_list(name, flat=True)[:_OFFERED])})


_SAVE_AGAIN = _(
    "Your work is still here. Saving again puts it over theirs, which stays among the versions."
)

URLS = [
    path("admin/systems/preview/", Preview.as_view(), name="system_preview"),
    path("admin/systems/choices/", Choices.as_view(), name="system_choices"),
]
