"""Reading pages as a signed-in user."""

import csv
import html
import io
import json
import re

from django.test import Client

from tests import factories
from tests.support import browser

_ICON = r"\s*(?:<span [^>]*r-icon[^>]*></span>)?"


def signed_in(role="admin", **fields):
    client = Client()
    client.user = factories.user(role, **fields)
    client.force_login(client.user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def downloaded(response):
    return list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))


def words(response):
    """A page's text, with single spaces and no tags or scripts."""
    assert response.status_code == 200
    shown = re.sub(r"(?s)<(script|style).*?</\1>|<[^>]+>", " ", response.text)
    return " ".join(html.unescape(shown).split())


def href(response, text):
    """The address of the first link whose text starts so."""
    found = re.search(rf'<a [^>]*?href="([^"]+)"[^>]*>{_ICON}{re.escape(text)}', response.text)
    assert found, f"No link reads {text!r}."
    return html.unescape(found[1])


def charts(response):
    found = re.findall(r'(?s)class="r-chart".*?<script[^>]*>(.*?)</script>', response.text)
    return [json.loads(spec) for spec in found]


def sign_in(page, user):
    """Through the form, in a browser."""
    page.goto("/")
    browser.sign_in(page, user.username)
