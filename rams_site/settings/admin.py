"""The admin site."""

# Where `fracas.kit` looks for pages, sidebar entries, panels, buttons and columns.
RAMS_PAGE_PACKAGES = [
    "fracas.admin",
    "fracas.views",
    "analysis.admin",
    "analysis.views",
    "rams_site.status",
]

FORMAT_MODULE_PATH = "fracas.formats"

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]

_BLUES = {
    "50": "#eff6ff",
    "100": "#dbeafe",
    "200": "#bfdbfe",
    "300": "#93c5fd",
    "400": "#7db4fb",
    "500": "#4f97f8",
    "600": "#1d5fd1",
    "700": "#1a4fae",
    "800": "#1a428c",
    "900": "#1a386f",
    "950": "#142447",
}

UNFOLD = {
    "SITE_TITLE": "RAMS",
    "SITE_HEADER": "RAMS",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": "/static/rams/icon.svg"}],
    "SHOW_VIEW_ON_SITE": False,
    "COLORS": {"primary": _BLUES},
    "STYLES": [f"/static/rams/{name}.css" for name in ("languages", "frame", "kit", "print")],
    "SCRIPTS": ["/static/rams/frame.js", "/static/rams/charts.js"],
}
