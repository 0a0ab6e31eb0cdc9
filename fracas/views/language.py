"""Choosing a language: kept on the user, or in the browser until someone signs in."""

from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, HttpResponseRedirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fracas.kit.links import return_url
from fracas.languages import offered
from fracas.models.people import User
from fracas.services.users import choose_language


@require_POST
def choose(request: HttpRequest) -> HttpResponse:
    language = request.POST.get("language", "")
    if language and language not in dict(offered()):
        return HttpResponseBadRequest(_("RAMS does not have this language."))
    response = HttpResponseRedirect(return_url(request))
    if isinstance(request.user, User):
        choose_language(request.user, language)
    elif language:
        response.set_cookie(
            settings.LANGUAGE_COOKIE_NAME,
            language,
            max_age=timedelta(days=365),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    if not language:
        response.delete_cookie(settings.LANGUAGE_COOKIE_NAME)
    return response


URLS = [path("language/", choose, name="language")]
