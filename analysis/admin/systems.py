"""The list of system models. Their editor is a page of its own."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import URLPattern, path
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from analysis.models.systems import SystemModel
from analysis.systems.kind import kinds
from analysis.views.systems.editor import EditorPage, NewModelPage
from analysis.views.systems.results import ModelPage
from fracas.kit.admin import RecordAdmin
from fracas.kit.navigation import Section


class KindFilter(admin.SimpleListFilter):
    title, parameter_name = _("kind"), "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [(kind.name, kind.title) for kind in kinds().values()]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(kind=self.value()) if self.value() else queryset


@admin.register(SystemModel)
class SystemModelAdmin(RecordAdmin):
    about = _(
        "How parts make up a system. Each model gives the system's figure by design, and by "
        "your failure records."
    )
    section, icon, order = Section.SYSTEMS, "account_tree", 10
    has_page = True
    list_display = ["name", "kind_title", "version"]
    list_filter = [KindFilter, "archived"]
    search_fields = ["name", "description"]
    ordering = ["archived", "name"]

    def get_urls(self) -> list[URLPattern]:
        own = [
            path("<int:pk>/", ModelPage.as_view(), name="analysis_systemmodel_page"),
            path("add/", NewModelPage.as_view(), name="analysis_systemmodel_add"),
            path("<int:pk>/change/", EditorPage.as_view(), name="analysis_systemmodel_change"),
        ]
        names = {one.name for one in own}
        return [*own, *(one for one in super().get_urls() if one.name not in names)]

    @admin.display(description=_("kind"), ordering="kind")
    def kind_title(self, model: SystemModel) -> str:
        title = kinds()[model.kind].title
        return _("%(kind)s (archived)") % {"kind": title} if model.archived else str(title)

    def get_facts(self, request: HttpRequest, record: Any) -> list[tuple[Any, Any]]:
        facts = [(capfirst(_("kind")), self.kind_title(record)), (_("Version"), record.version)]
        return facts + [(_("Description"), record.description)] * bool(record.description)
