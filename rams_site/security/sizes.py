"""Refusing a request's body by its size, before anything parses it or writes it to disk."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from io import BytesIO
from typing import IO, Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from fracas.api.parsers import LARGEST_BODY_MIB
from fracas.files.limits import MEGABYTE
from rams_site.security.refusals import refusal

MIB = 2**20
LARGEST_BODY_BYTES = LARGEST_BODY_MIB * MIB
# Room for the fields that come with a file.
FIELDS_BYTES = MIB // 4
# What a report's photos may come to together, counted in attachments of the largest size.
ATTACHMENTS_IN_A_REPORT = 5
_MOST_DISCARDED_BYTES = 2000 * MIB

_IMPORTS = {"import", "api:imports-list"}
_ATTACHMENTS = {"failurereport_note", "problem_note", "api:attachments-list"}


class Limit(NamedTuple):
    size_bytes: int
    message: str


def limit_of(request: HttpRequest) -> Limit:
    is_page = not request.path.startswith("/api/")
    # The API reads no body before it knows the user. A page's CSRF check does.
    if is_page and not request.user.is_authenticated:
        return Limit(FIELDS_BYTES, _("Sign in, then send this again."))
    if request.content_type == "multipart/form-data":
        route = request.resolver_match.view_name if request.resolver_match else ""
        if route in _IMPORTS:
            message = _("The file is over the limit of %(most)s MB. Split it.")
            return _upload(settings.RAMS_MAX_IMPORT_MB, message)
        if route in _ATTACHMENTS:
            message = _("This file is larger than %(most)s MB.")
            return _upload(settings.RAMS_MAX_ATTACHMENT_MB, message)
        if route == "operator-report":
            message = _("The photos come to more than %(most)s MB.")
            return _upload(ATTACHMENTS_IN_A_REPORT * settings.RAMS_MAX_ATTACHMENT_MB, message)
    is_form = is_page and request.content_type == "application/x-www-form-urlencoded"
    most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE if is_form else LARGEST_BODY_BYTES
    return Limit(most, _("The body is larger than %(most)s MiB.") % {"most": f"{most / MIB:g}"})


def _upload(megabytes: int, message: str) -> Limit:
    return Limit(megabytes * MEGABYTE + FIELDS_BYTES, message % {"most": megabytes})


class SizeMiddleware(MiddlewareMixin):
    """Must come before the CSRF check, which reads forms."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], args: Any, kwargs: Any
    ) -> HttpResponse | None:
        if _is_of_unstated_length(request):
            return _read_to_the_end(request, limit_of(request))
        length = request.META.get("CONTENT_LENGTH") or "0"
        if str(length).isdecimal() and int(length) > FIELDS_BYTES:
            limit = limit_of(request)
            if int(length) > limit.size_bytes:
                return _too_large(request, limit, unread=request)
        return None


def _is_of_unstated_length(request: HttpRequest) -> bool:
    """Sent in chunks, or over HTTP/2. Django would take such a body for an empty one."""
    if "HTTP_TRANSFER_ENCODING" in request.META:
        return True
    has_body = request.method in ("POST", "PUT", "PATCH") and _ends_by_itself(request)
    return has_body and not request.META.get("CONTENT_LENGTH")


def _ends_by_itself(request: HttpRequest) -> bool:
    return bool(request.META.get("wsgi.input_terminated"))


def _read_to_the_end(request: HttpRequest, limit: Limit) -> HttpResponse | None:
    """Into memory, and so no further than the limit of an ordinary body, whatever the route."""
    if not _ends_by_itself(request):
        return _length_required(request)
    most = min(limit.size_bytes, LARGEST_BODY_BYTES + FIELDS_BYTES)
    stream, body = request.META["wsgi.input"], BytesIO()
    while body.tell() <= most and (piece := stream.read(MIB // 16)):
        body.write(piece)
    if body.tell() > limit.size_bytes:
        return _too_large(request, limit, unread=stream)
    if body.tell() > most:
        return _then_discard(_length_required(request), stream)
    request.META["CONTENT_LENGTH"] = str(body.tell())
    body.seek(0)
    request._stream = body
    return None


def _too_large(request: HttpRequest, limit: Limit, unread: IO[bytes] | HttpRequest) -> HttpResponse:
    text = _("%(cause)s Nothing was stored.") % {"cause": limit.message}
    response = refusal(request, HTTPStatus.REQUEST_ENTITY_TOO_LARGE, _("Too large"), text)
    return _then_discard(response, unread)


def _length_required(request: HttpRequest) -> HttpResponse:
    text = _("Send this body with a Content-Length, not in chunks. Nothing was stored.")
    return refusal(request, HTTPStatus.LENGTH_REQUIRED, _("Length required"), text)


def _then_discard(response: HttpResponse, unread: IO[bytes] | HttpRequest) -> HttpResponse:
    """Most clients read no answer until they have sent all, and would see only a broken line."""
    response._resource_closers.append(partial(_discard, unread))  # type: ignore[attr-defined]
    return response


def _discard(unread: IO[bytes] | HttpRequest) -> None:
    with suppress(OSError):
        for _piece in range(_MOST_DISCARDED_BYTES // MIB):
            if not unread.read(MIB):
                return
