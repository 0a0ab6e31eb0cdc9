"""What the forms of the operator's page share: how they are sent, and what is answered."""

import json
import math
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from http import HTTPStatus
from typing import Any

from django import forms
from django.conf import settings
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from fracas import roles
from fracas.files.values.numbers import COMMA, POINT, read_number, tidy
from fracas.kit.panels import Context
from fracas.kit.views import Page
from fracas.lookup import by_key
from fracas.models.people import User
from fracas.services import idempotency
from fracas.times import moment
from fracas.validators import plausible

Fields = dict[str, str]

_TYPING_LEEWAY = timedelta(minutes=5)


def page_url(name: str, **query: Any) -> str:
    url = reverse(f"operator-{name}")
    return f"{url}?{urlencode(query)}" if query else url


def owner_of(user: User) -> str:
    """Whose a draft is. The name tells apart two users with one id, as after a restore."""
    return f"{user.pk}:{user.username}"


@dataclass
class Answer:
    """What became of a form. With errors or queries, it goes back to its sender."""

    stored_html: str = ""
    # The fields that were stored although others were not.
    stored_fields: list[str] = field(default_factory=list)
    errors: dict[str, list[str]] = field(default_factory=dict)
    # By field: the `texts` to put to the user, and the `token` that says yes to them.
    queries: dict[str, dict[str, Any]] = field(default_factory=dict)


class Number(forms.Field):
    """Takes either decimal mark, since a phone's keypad offers only its own language's."""

    def to_python(self, value: Any) -> float | None:
        if not (text := tidy(value or "")):
            return None
        readings = {read_number(text, mark) for mark in (POINT, COMMA)} - {None}
        if not readings:
            raise ValidationError(_("“%(text)s” is not a number.") % {"text": value})
        if len(readings) > 1 and COMMA in text:
            message = _("“%(text)s” can be read in two ways. Type it without the comma.")
            raise ValidationError(message % {"text": value})
        return readings.pop() if len(readings) == 1 else read_number(text, POINT)


class Keyed(forms.CharField):
    """A record, typed as its tag or reference."""

    def __init__(self, rows: Any, key: str, **options: Any) -> None:
        super().__init__(**options)
        self.rows, self.key = rows, key

    def clean(self, value: Any) -> Any:
        if not (text := super().clean(value)):
            return None
        if (found := by_key(self.rows.all(), self.key, text)) is None:
            names = {"kind": self.rows.model._meta.verbose_name, "name": text}
            raise ValidationError(_("There is no %(kind)s “%(name)s”.") % names, code="unknown")
        return found


class TimedForm(forms.Form):
    """Its `at` is a time typed in the site's zone, or else when the form was first sent."""

    when = forms.CharField(required=False)
    at = forms.DateTimeField(required=False, validators=[plausible])

    def clean_at(self) -> datetime | None:
        # Other records get a day's leeway for a wrong clock or zone. This page has the server's.
        at: datetime | None = self.cleaned_data["at"]
        if at and at > timezone.now() + _TYPING_LEEWAY:
            raise ValidationError(_("This is in the future."))
        return at

    def values(self, sent_at: datetime) -> dict[str, Any]:
        is_typed = self.fields["at"].required = self.data.get("when") == "typed"
        if not self.is_valid():
            raise ValidationError(self.errors.as_data())
        values = {name: value for name, value in self.cleaned_data.items() if name != "when"}
        return values if is_typed else values | {"at": sent_at}


class OperatorPage(Page):
    roles = roles.OPERATORS
    tab = ""

    def get_context_data(self, **kwargs: Any) -> Context:
        return {
            "title": self.get_title(),
            "tab": self.tab,
            "owner": owner_of(self.user),
            "may_add": self.user.role in roles.PLANNERS,
            "zone": settings.TIME_ZONE,
            "now_ms": str(round(1000 * timezone.now().timestamp())),
            **kwargs,
        }

    def asked(self, name: str) -> str:
        return self.request.GET.get(name, "").replace("\x00", "").strip()


class SendingPage(OperatorPage):
    """Takes a draft from the browser, and stores it once however often it arrives."""

    def store(self, fields: Fields, sent_at: datetime) -> Answer:
        raise NotImplementedError

    def stored(self, template: str, **context: Any) -> str:
        return render_to_string(f"operators/{template}.html", context)

    def post(self, request: HttpRequest) -> HttpResponse:
        # Someone else may have signed in on this phone since the page was opened.
        if request.POST.get("owner") != owner_of(self.user):
            return HttpResponse(_("This draft is another user's."), status=HTTPStatus.CONFLICT)
        try:
            fields, sent_at = _fields(request), _sent_at(request)
            answer, _repeated = idempotency.once(
                lambda: asdict(self.store(fields, sent_at)),
                key=request.POST.get("key", ""),
                request=[request.path, fields, request.FILES],
                user=self.user,
            )
        except idempotency.KeyReused:
            message = _(
                "This was received before you changed it. Send it again only if it is another one."
            )
            answer = asdict(Answer(errors={NON_FIELD_ERRORS: [message]}))
        except ValidationError as error:
            by_field = error.update_error_dict({})
            answer = asdict(Answer(errors=ValidationError(by_field).message_dict))
        return JsonResponse(answer)


def _fields(request: HttpRequest) -> Fields:
    """Sent as one JSON object, since a large round has more fields than Django lets a form have."""
    try:
        fields = json.loads(request.POST.get("fields", ""))
        if all(isinstance(value, str) for value in fields.values()):
            json.dumps(fields, ensure_ascii=False).encode()  # fails on half a surrogate pair
            return dict(fields)
    except (ValueError, AttributeError):
        pass
    raise ValidationError(_("The form could not be read. Reload the page and send it again."))


def _sent_at(request: HttpRequest) -> datetime:
    now = timezone.now()
    try:
        seconds = float(request.POST.get("sent_at_ms", "")) / 1000
    except ValueError:
        return now
    return moment(seconds) if math.isfinite(seconds) and 0 < seconds < now.timestamp() else now
