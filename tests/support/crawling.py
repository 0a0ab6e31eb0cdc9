"""Finding the site's pages as a user does, by following its links."""

import html
import re
from collections import Counter
from dataclasses import dataclass
from urllib.parse import parse_qsl, urldefrag, urljoin, urlsplit

from django.urls import resolve

from tests.support.english import texts_of

_LINK = re.compile(r'<a [^>]*?href="([/?][^"]*)"')
# Downloads, other programs' pages, and the same list again in another order.
_PASSED_OVER = re.compile(r"^/(api|static)/|/export/|[?&](export|o|p|page|_popup)=|\.\w{3,4}(\?|$)")
# Their pages differ from one record to the next.
_VARIED = re.compile(r"/(systemmodel|demonstrationtest)/\d+/(change/)?$")


@dataclass(frozen=True)
class Visit:
    address: str
    status: int
    page: str
    texts: list
    templates: frozenset


def _kind(address):
    """The same for two addresses that are one page about different records."""
    parts = urlsplit(address)
    if _VARIED.search(parts.path) and not parts.query:
        return address
    return resolve(parts.path).route, dict(parse_qsl(parts.query)).get("tab"), bool(parts.query)


def crawl(client, *starts, of_a_kind=1):
    waiting, seen, taken = list(starts), set(starts), Counter(map(_kind, starts))
    for address in waiting:
        response = client.get(address, follow=True)
        if "html" not in response.get("Content-Type", ""):
            continue
        templates = frozenset(template.name for template in response.templates)
        yield Visit(address, response.status_code, response.text, texts_of(response), templates)
        for link in _LINK.findall(response.text):
            found = urldefrag(urljoin(response.request["PATH_INFO"], html.unescape(link))).url
            if found in seen or _PASSED_OVER.search(found):
                continue
            seen.add(found)
            taken[kind := _kind(found)] += 1
            if taken[kind] <= of_a_kind:
                waiting.append(found)


def covering(visits):
    """Few of the pages, which between them use every template that any of them uses."""
    left = set().union(*(visit.templates for visit in visits))
    while left:
        best = max(visits, key=lambda visit: (len(visit.templates & left), -len(visit.page)))
        left -= best.templates
        yield best
