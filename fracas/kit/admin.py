"""The base of every list and form: it reads through `visible_to` and writes through services."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.utils import get_fields_from_path
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import URLPattern, path
from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise
from unfold import admin as unfold
from unfold.mixins import BaseModelAdminMixin

from fracas import roles
from fracas.kit import panels
from fracas.kit.access import user_of, visible
from fracas.kit.filters import filter_for
from fracas.kit.history import HistoryPage
from fracas.kit.links import has_page, record_url, will_link
from fracas.kit.lists import RecordList, column_for, row_checkbox
from fracas.kit.navigation import Section
from fracas.kit.numbers import NOTHING, number
from fracas.kit.values import described
from fracas.kit.views import RecordPage, show_refusal
from fracas.models.people import User
from fracas.services import writing


class Guard(BaseModelAdminMixin):  # type: ignore[misc]
    """What a form and an inline share."""

    # Each is called as `service(record, user=user)`.
    save_service: ClassVar[Callable[..., Any]] = staticmethod(writing.save)
    remove_service: ClassVar[Callable[..., Any]] = staticmethod(writing.remove)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = visible(self.model, request)
        ordering = self.get_ordering(request)
        return rows.order_by(*ordering) if ordering else rows

    def get_autocomplete_fields(self, request: HttpRequest) -> list[str]:
        """Every relation that can be searched, since any table may grow too long to list."""
        return [
            field.name
            for field in (*self.opts.fields, *self.opts.many_to_many)
            if field.is_relation
            and field.related_model is not User
            and self.admin_site.is_registered(field.related_model)
            and self.admin_site.get_model_admin(field.related_model).search_fields
        ]

    def get_field_queryset(self, db: str | None, field: Any, request: HttpRequest) -> QuerySet[Any]:
        # Only administrators read users' records, but colleagues can name each other.
        if field.related_model is User and user_of(request).role in roles.INSIDERS:
            return User.objects.all()
        return visible(field.related_model, request)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if isinstance(db_field, models.TextField) and field:
            field.widget.attrs["rows"] = 3
        if field and hasattr(field.widget, "can_add_related"):
            widget = field.widget
            widget.template_name = "kit/picker.html"
            widget.can_delete_related = widget.can_change_related = widget.can_view_related = False
        return field


class RecordInline(Guard, unfold.TabularInline):  # type: ignore[misc]
    extra = 0

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """A cell has no label of its own."""
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field:
            field.widget.attrs["aria-label"] = field.label
        return field


class RecordAdmin(Guard, unfold.ModelAdmin):  # type: ignore[misc]
    # Its place in the sidebar. With no section it has none.
    section: ClassVar[Section | None] = None
    icon = "table"
    order = 50
    # What these records are and what they are for, in a sentence above their list.
    about: StrOrPromise = ""
    # Whether each record has a page of panels, and the fields that head it.
    has_page = False
    facts: Sequence[str] = ()

    list_per_page = 50
    list_filter_submit = True
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    warn_unsaved_form = True
    empty_value_display = NOTHING

    def get_urls(self) -> list[URLPattern]:
        name = f"{self.opts.app_label}_{self.opts.model_name}"
        history = HistoryPage.as_view(model=self.model)
        urls = [path("<int:pk>/history/", history, name=f"{name}_history")]
        if self.has_page:
            urls += [path("<int:pk>/", RecordPage.as_view(model=self.model), name=f"{name}_page")]
        return [*urls, *super().get_urls()]

    def get_facts(self, request: HttpRequest, record: Any) -> list[tuple[Any, Any]]:
        return described(request, record, self.facts)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = super().get_queryset(request)
        for more in panels.columns(self.model):
            rows = more.annotate(rows) if more.annotate else rows
        return rows

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[RecordList]:
        return RecordList

    def action_checkbox(self, obj: Model) -> str:
        return row_checkbox(obj)

    def get_changelist_instance(self, request: HttpRequest) -> RecordList:
        filters = (values for name, values in request.GET.lists() if name != "q")
        if any("\x00" in value for values in filters for value in values):
            raise IncorrectLookupParameters("A filter holds a null character.")
        changelist: RecordList = super().get_changelist_instance(request)
        # Django compares with columns that it asks for anew, and so would sort by none of ours.
        changelist.sortable_by = [
            column
            for column in changelist.list_display
            if self.sortable_by is None or getattr(column, "__name__", column) in self.sortable_by
        ]
        for more in panels.columns(self.model):
            if more.prepare:
                more.prepare(request, list(changelist.result_list))
        linked = [
            field.name
            for field in self.opts.fields
            if field.name in self.list_display
            and field.related_model
            and has_page(field.related_model)
        ]
        will_link(request, changelist.result_list, *linked)
        return changelist

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        first, *rest = super().get_list_display(request)
        fields = {field.name: field for field in self.opts.fields}
        rest = [(name in fields and column_for(request, fields[name])) or name for name in rest]
        added = [one for more in panels.columns(self.model) for one in more.displays]
        return [first, *rest, *added]

    def get_list_select_related(self, request: HttpRequest) -> list[str]:
        related = [field.name for field in self.opts.fields if field.is_relation]
        listed = [name for name in related if name in self.list_display]
        return [*listed, *(self.list_select_related or ())]

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        filters = []
        for one in super().get_list_filter(request):
            better = isinstance(one, str) and filter_for(get_fields_from_path(self.model, one)[-1])
            filters.append((one, better) if better else one)
        return filters

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        """A picker fails on anything in the address that is not an id."""
        pickers = {field.name for field in self.opts.fields if field.is_relation}
        given = super().get_changeform_initial_data(request)
        return {name: one for name, one in given.items() if name not in pickers or one.isdecimal()}

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except ValidationError as refusal:
            # All is rolled back. The same input goes round again, for the form to show why.
            request.refusal = refusal  # type: ignore[attr-defined]
            return super().changeform_view(request, *args, **kwargs)

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, *args, **kwargs)
        if not hasattr(request, "refusal"):
            return form
        refusal = request.refusal

        class Refused(form):  # type: ignore[misc,valid-type]
            def full_clean(self) -> None:
                super().full_clean()
                show_refusal(self, refusal)

        return Refused

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        type(self).save_service(obj, user=user_of(request))

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        inline = next(one for one in self.inlines if one.model is formset.model)
        changed = formset.save(commit=False)
        try:
            for record in formset.deleted_objects:
                inline.remove_service(record, user=user_of(request))
            for record in changed:
                inline.save_service(record, user=user_of(request))
        except ValidationError as refusal:
            # Its field names are the inline's, which must not be taken for the form's own.
            raise ValidationError(refusal.messages) from refusal
        formset.save_m2m()

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        if self.has_page:
            return HttpResponseRedirect(record_url(obj))
        return super().response_post_save_add(request, obj)

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> Any:
        if self.has_page:
            return HttpResponseRedirect(record_url(obj))
        return super().response_post_save_change(request, obj)

    def get_deleted_objects(self, objs: Sequence[Model], request: HttpRequest) -> Any:
        """Count the records that stand in the way, which Django would load and list."""
        blocking = [
            f"{capfirst(related.related_model._meta.verbose_name_plural)}: {number(count)}"
            for related in self.opts.related_objects
            if related.on_delete is models.PROTECT
            and (
                count := related.related_model._base_manager.filter(
                    **{f"{related.field.name}__in": objs}
                ).count()
            )
        ]
        return ([], {}, set(), blocking) if blocking else super().get_deleted_objects(objs, request)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        type(self).remove_service(obj, user=user_of(request))

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        for record in queryset:
            self.delete_model(request, record)

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._all_or_nothing(super().delete_view, request, *args, **kwargs)

    def response_action(self, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponse:
        return self._all_or_nothing(super().response_action, request, queryset)

    def _all_or_nothing(
        self, view: Callable[..., HttpResponse], request: HttpRequest, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        try:
            with transaction.atomic():
                return view(request, *args, **kwargs)
        except ValidationError as refusal:
            messages.error(request, " ".join(refusal.messages))
            return HttpResponseRedirect(request.get_full_path())
