"""The components of pages: `{% load kit %}`."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.core.paginator import Page
from django.template.loader import render_to_string
from django.utils.html import format_html

from fracas import default_codes
from fracas.kit import links, numbers
from fracas.kit.charts import Chart
from fracas.kit.panels import Context

register = template.Library()

register.filter(numbers.number)
register.filter(numbers.exact)
register.filter(numbers.percent)
register.filter("code_name", default_codes.translated)
register.filter(links.link)
register.filter(links.record_url)
register.filter("shared_link", lambda record, request: links.shared_link(request, record))

# Each tone has a shape of its own, so that colour is never the only signal.
_ICONS = {"good": "check_circle", "warn": "warning", "bad": "error", "info": "info"}


@register.simple_tag
def icon(name: str) -> str:
    # Drawn by the stylesheet, so that the name is no part of the page's text.
    return format_html(
        '<span class="material-symbols-outlined r-icon" data-icon="{}" aria-hidden="true"></span>',
        name,
    )


@register.simple_tag
def badge(text: str, tone: str = "plain") -> str:
    mark = icon(_ICONS[tone]) if tone in _ICONS else ""
    return format_html('<span class="r-badge r-{}">{}{}</span>', tone, mark, text)


@register.simple_tag
def button(text: str, url: str, symbol: str = "", primary: bool = False) -> str:
    return format_html(
        '<a class="r-button{}" href="{}">{}{}</a>',
        " r-primary" if primary else "",
        url,
        icon(symbol) if symbol else "",
        text,
    )


@register.simple_block_tag
def card(content: str, title: str = "", hint: str = "", url: str = "", more: str = "") -> str:
    head = {"title": title, "hint": hint, "url": url, "more": more}
    # Bounds are explained once in a card, however many of its figures have them.
    body = {"content": content, "has_bounds": '<p class="r-bounds">' in content}
    return render_to_string("kit/card.html", head | body)


@register.simple_block_tag
def table(content: str, label: str) -> str:
    """A table that scrolls sideways, by keyboard too, where the screen is narrow."""
    return format_html(
        '<div class="r-scroll" tabindex="0" role="group" aria-label="{}">'
        '<table class="r-table">{}</table></div>',
        label,
        content,
    )


@register.simple_block_tag
def notice(content: str, tone: str = "info") -> str:
    return format_html(
        '<div class="r-notice r-{}">{}<div>{}</div></div>', tone, icon(_ICONS[tone]), content
    )


@register.inclusion_tag("kit/empty_state.html")
def empty_state(title: str, text: str = "", url: str = "", action: str = "") -> Context:
    return {"title": title, "text": text, "url": url, "action": action}


@register.inclusion_tag("kit/figure.html")
def figure(label: str, value: Any, **more: Any) -> Context:
    """A number, or text, with its `unit`, `lower`, `upper`, `confidence`, `note`, `explanation`.

    `url` opens the records behind it, and `missing` says why there is no value.
    """
    text = value if isinstance(value, str) else numbers.number(value)
    known = text not in ("", numbers.NOTHING)
    return {"lower": None, "upper": None, **more, "label": label, "value": text if known else None}


@register.inclusion_tag("kit/facts.html")
def facts(pairs: Iterable[tuple[Any, Any]]) -> Context:
    return {"pairs": pairs}


@register.inclusion_tag("kit/computed.html")
def computed(status: Any) -> Context:
    """When a stored result was computed, and whether it is stale or its computation failed."""
    return {"status": status}


@register.inclusion_tag("kit/warnings.html")
def warning_list(texts: Iterable[str]) -> Context:
    return {"texts": texts}


@register.inclusion_tag("kit/chart.html")
def chart(drawing: Chart) -> Context:
    return {"chart": drawing}


@register.inclusion_tag("kit/fields.html")
def fields(form: Any) -> Context:
    """Any form's errors, labels, inputs and help, to go inside `<form class="r-form">`."""
    return {"form": form}


@register.inclusion_tag("kit/pager.html", takes_context=True)
def pager(context: template.RequestContext, page: Page[Any], key: str = "page") -> Context:
    def url(number: int) -> str:
        query = context.request.GET.copy()
        query[key] = str(number)
        return f"?{query.urlencode()}"

    return {
        "page": page,
        "previous": url(page.number - 1) if page.has_previous() else None,
        "next": url(page.number + 1) if page.has_next() else None,
    }
