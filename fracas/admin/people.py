"""Users and organisations."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.contrib.auth import update_session_auth_hash
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminPasswordWidget

from fracas.kit.access import user_of
from fracas.kit.admin import RecordAdmin, RecordInline
from fracas.kit.navigation import Section
from fracas.models.identities import Identity
from fracas.models.people import Organisation, User
from fracas.roles import Role
from fracas.services.identities import save_identity
from fracas.services.users import save_user

_MAY = {
    Role.OPERATOR: _("Reports failures, reads meters and swaps parts."),
    Role.PLANNER: _("Also keeps the equipment, imports files, verifies reports and plans repairs."),
    Role.ENGINEER: _("Also analyses and closes failures, and keeps tests and system models."),
    Role.ADMIN: _("Also manages users and sees the service's status."),
    Role.VIEWER: _("Reads records and figures, and changes nothing."),
    Role.SUPPLIER: _("Reads and comments on its own fleets and part types."),
}


def _password(**options: Any) -> forms.CharField:
    widget = UnfoldAdminPasswordWidget(attrs={"autocomplete": "new-password"})
    return forms.CharField(required=False, strip=False, widget=widget, **options)


class UserForm(forms.ModelForm[User]):
    new_password = _password(label=_("New password"))
    new_password_again = _password(label=_("New password again"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["role"].help_text = format_html_join(
            "", "<strong>{}</strong>: {}<br>", ((role.label, may) for role, may in _MAY.items())
        )
        self.fields["new_password"].help_text = (
            _("Leave empty to keep the present one. Setting one ends a lock-out.")
            if self.instance.pk
            else _("Tell it to the user, who can change it. A program with a token needs none.")
        )

    def clean(self) -> None:
        super().clean()
        data = self.cleaned_data
        if data.get("role") == Role.SUPPLIER and not data.get("organisation"):
            self.add_error("organisation", gettext("A supplier needs an organisation."))
        if data.get("new_password") != data.get("new_password_again"):
            self.add_error("new_password_again", gettext("The two passwords differ."))


class IdentityInline(RecordInline):
    model = Identity
    save_service = staticmethod(save_identity)
    fields = ["subject", "issuer"]
    readonly_fields = ["issuer"]


@admin.register(User)
class UserAdmin(RecordAdmin):
    about = _("Who may sign in. Their role decides what they see and may change.")
    section, icon, order = Section.SETUP, "group", 10
    form = UserForm
    list_display = ["username", "full_name", "role", "organisation", "is_active", "last_login"]
    list_filter = ["role", "organisation", "is_active"]
    search_fields = ["username", "full_name", "email"]
    fieldsets = [
        (None, {"fields": ["username", "full_name", "new_password", "new_password_again"]}),
        (_("Access"), {"fields": ["role", "organisation", "is_active"]}),
        (_("E-mail and language"), {"fields": ["email", "language"]}),
    ]
    inlines = [IdentityInline]

    def get_inlines(self, request: HttpRequest, obj: User | None) -> list[Any]:
        return self.inlines if settings.RAMS_OIDC_ISSUER else []

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        is_own = obj == request.user
        if is_own and not (obj.is_active and obj.role == Role.ADMIN):
            raise ValidationError(
                gettext("You cannot take away your own access. Ask another administrator.")
            )
        password = form.cleaned_data["new_password"] or None
        try:
            save_user(obj, password=password, user=user_of(request))
        except ValidationError as refusal:
            if weak := getattr(refusal, "error_dict", {}).get("password"):
                raise ValidationError({"new_password": weak}) from refusal
            raise
        if not (change or password or settings.RAMS_OIDC_ISSUER):
            message = gettext("%(name)s has no password, so can use a token but cannot sign in.")
            messages.warning(request, message % {"name": obj.username})
        if is_own and password:
            update_session_auth_hash(request, obj)


@admin.register(Organisation)
class OrganisationAdmin(RecordAdmin):
    about = _(
        "Operators and suppliers. A supplier's users see only the fleets and part types that "
        "name it."
    )
    section, icon, order = Section.SETUP, "domain", 20
    list_display = ["name", "kind"]
    list_filter = ["kind"]
    search_fields = ["name"]
