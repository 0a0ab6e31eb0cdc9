"""API tokens: issued, shown once, and revoked."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas.kit.access import user_of
from fracas.kit.admin import RecordAdmin
from fracas.kit.links import admin_url
from fracas.kit.navigation import Section
from fracas.kit.views import list_crumb
from fracas.models.tokens import Token
from fracas.services.tokens import issue_token, revoke_token
from fracas.templatetags.kit import badge


@admin.register(Token)
class TokenAdmin(RecordAdmin):
    about = _("A token lets a program use the API with one user's rights.")
    section, icon, order = Section.SETUP, "key", 15
    list_display = ["__str__", "name", "user", "status", "created_at", "expires_at", "last_used_at"]
    list_filter = ["user"]
    search_fields = ["name", "prefix", "user__username"]
    actions = ["revoke"]

    def has_change_permission(self, request: HttpRequest, obj: Token | None = None) -> bool:
        """Whoever holds a token must not find that it acts as someone else, or lasts longer."""
        return False

    def get_fields(self, request: HttpRequest, obj: Token | None = None) -> list[str]:
        asked = ["user", "name", "expires_at"]
        return ["prefix", *asked, "created_at", "last_used_at", "revoked_at"] if obj else asked

    @admin.display(description=_("status"))
    def status(self, token: Token) -> str:
        if token.revoked_at:
            return badge(gettext("Revoked"))
        if token.is_expired:
            return badge(gettext("Expired"), "warn")
        if not token.user.is_active:
            return badge(gettext("User switched off"), "warn")
        return badge(gettext("Active"), "good")

    @admin.action(description=_("Revoke the selected tokens"), permissions=["add"])
    def revoke(self, request: HttpRequest, tokens: QuerySet[Token]) -> None:
        standing = list(tokens.filter(revoked_at=None))
        for token in standing:
            revoke_token(token, user=user_of(request))
        self.message_user(request, gettext("Tokens revoked: %(count)s.") % {"count": len(standing)})

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        token, obj.secret = issue_token(
            obj.user, name=obj.name, expires_at=obj.expires_at, user=user_of(request)
        )
        obj.pk, obj.prefix = token.pk, token.prefix

    def response_add(self, request: HttpRequest, obj: Any, *args: Any) -> HttpResponse:
        # Not a redirect, which would have to keep the secret in a cookie or the session.
        context = {
            **self.admin_site.each_context(request),
            "title": gettext("New token"),
            "breadcrumbs": [list_crumb(Token)],
            "token": obj,
            "api_url": request.build_absolute_uri(reverse("api:index")),
            "list_url": admin_url(Token, "changelist"),
        }
        return TemplateResponse(request, "tokens/issued.html", context)
