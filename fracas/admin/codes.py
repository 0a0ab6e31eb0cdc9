"""The lists that failures are classified by."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from fracas import default_codes
from fracas.kit.admin import RecordAdmin
from fracas.kit.navigation import Section
from fracas.models.codes import Code


@admin.register(Code)
class CodeAdmin(RecordAdmin):
    about = _(
        "The failure modes, mechanisms, causes and means of detection that reports choose from."
        " Operators see the modes as symptoms."
    )
    section, icon, order = Section.SETUP, "list", 30
    list_display = ["shown_name", "kind", "active"]
    list_filter = ["kind", "active"]
    search_fields = ["name", "description"]

    @admin.display(description=_("name"), ordering="name")
    def shown_name(self, code: Code) -> str:
        return str(code)

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Code], search_term: str
    ) -> tuple[QuerySet[Code], bool]:
        """A default code is also found by the name that the reader sees."""
        found, may_repeat = super().get_search_results(request, queryset, search_term)
        if words := search_term.split():
            names = set.intersection(*(set(default_codes.holding(word)) for word in words))
            found |= queryset.filter(name__in=names)
        return found, may_repeat
