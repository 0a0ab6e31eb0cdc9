"""A page with one form that calls one service."""

from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404

from fracas.kit.access import visible
from fracas.kit.links import record_url
from fracas.kit.panels import Context
from fracas.kit.views import Crumb, Page, crumbs_to, show_refusal


class FormPage(Page):
    """A form about the record that the address names. A refusal shows on it, with the input."""

    template_name = "kit/form.html"
    model: type[models.Model] = models.Model

    @cached_property
    def record(self) -> Any:
        return get_object_or_404(visible(self.model, self.request), pk=self.kwargs["pk"])

    def get_form(self, *data: Any) -> forms.BaseForm:
        raise NotImplementedError

    def store(self, form: Any) -> str | None:
        """May give an address to go on to, in place of `back_url`."""
        raise NotImplementedError

    def get_breadcrumbs(self) -> list[Crumb]:
        return crumbs_to(self.record)

    def back_url(self) -> str:
        return record_url(self.record)

    def get_context_data(self, **kwargs: Any) -> Context:
        return super().get_context_data(record=self.record, back_url=self.back_url(), **kwargs)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.render_to_response(self.get_context_data(form=self.get_form()))

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self.get_form(request.POST, request.FILES)
        if form.is_valid():
            try:
                return HttpResponseRedirect(self.store(form) or self.back_url())
            except ValidationError as refusal:
                show_refusal(form, refusal)
        return self.render_to_response(self.get_context_data(form=form))
