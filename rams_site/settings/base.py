"""Applications, templates, files, language and logs."""

import re
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from django.utils.functional import lazy

from rams_site import data_folder, environment
from rams_site.errors import SetupError

RAMS_DATA_DIR = environment.data_dir()
# Lazy, so that a command which signs nothing leaves the data folder alone.
SECRET_KEY = environment.text("RAMS_SECRET_KEY") or lazy(data_folder.secret_key, str)(RAMS_DATA_DIR)
DEBUG = environment.text("RAMS_DEBUG") == "1"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# An application's templates, static files and commands override those of the ones below it.
INSTALLED_APPS = [
    "rams_site",
    "analysis",
    "fracas",
    "unfold",
    "unfold.contrib.filters",
    # The admin modules are imported with the URLs, which spares the commands that show no page.
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_celery_beat",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pghistory",
    "pgtrigger",
    "rest_framework",
]

# The wheel carries the checkout's templates/ inside this package.
_package = Path(__file__).parents[1]
_installed = (_package / "templates").is_dir()
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [(_package if _installed else _package.parent) / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
# So that widgets too can be drawn by our templates.
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

STATIC_URL = "/static/"
STATICFILES_DIRS = [("plotly", str(distribution("plotly").locate_file("plotly/package_data")))]
# Served from where they are installed, so there is no collectstatic step to forget.
WHITENOISE_USE_FINDERS = True

# No route serves this folder: a view checks who is asking and sends the file.
MEDIA_ROOT = RAMS_DATA_DIR / "media"
MEDIA_URL = "/media/"
STORAGES = {
    "default": {"BACKEND": "fracas.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# Each under its own name, so that it can be found from any other.
LANGUAGES = [("en-gb", "English"), ("ko", "한국어")]
_codes = {code.partition("-")[0]: code for code, _name in LANGUAGES}
_asked = environment.text("RAMS_LANGUAGE", "en")
_language = re.split(r"[-_.]", _asked.lower())[0]
if _language not in _codes:
    raise SetupError(f"RAMS_LANGUAGE must be {' or '.join(_codes)}, not {_asked!r}.")
LANGUAGE_CODE = _codes[_language]

TIME_ZONE = environment.time_zone()
USE_TZ = True

LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": environment.log_level()},
    "loggers": {
        "django": {"handlers": [], "level": "NOTSET"},
        # It repeats, for every try, a connection error that its caller reports once.
        "psycopg.pool": {"level": "ERROR"},
    },
}
