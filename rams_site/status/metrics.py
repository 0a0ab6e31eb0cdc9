"""The status in Prometheus's text format."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.views import APIView

from fracas import roles
from fracas.api.access import asker
from rams_site.status.figures import Status, read_status

_HELP = {
    "database_up": "1 if the database answers.",
    "broker_up": "1 if the broker answers.",
    "workers": "Workers heard from in the last 30 seconds.",
    "beats": "Beat processes heard from in the last 30 seconds.",
    "queue_messages": "Messages in the broker's queue.",
    "queue_lag_seconds": "The longest wait of a change or an import that no worker has taken up.",
    "oldest_stale_result_age_seconds": "The longest that a result has waited to be recomputed.",
    "pending_computations": "Computations that are queued or running.",
    "failed_computations": "Computations whose latest attempt failed.",
    "imports_waiting": "Imports that no worker has taken up.",
    "latest_backup_age_seconds": "The time since the latest `rams backup`.",
}


@dataclass(frozen=True)
class _Collector:
    status: Status

    def collect(self) -> Iterator[Metric]:
        info = GaugeMetricFamily("rams_info", "Always 1.", labels=["version"])
        info.add_metric([self.status.version], 1)
        yield info
        for name, text in _HELP.items():
            if (value := getattr(self.status, name)) is not None:
                yield GaugeMetricFamily(f"rams_{name}", text, value=float(value))


class Metrics(APIView):
    """Open to viewers, so that Prometheus need not hold a token that can write."""

    schema = None

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # The renderer is for refusals alone, so it need not suit what the scraper accepts.
        return super().perform_content_negotiation(request, force=True)

    def get(self, request: Request) -> HttpResponse:
        if asker(request).role not in roles.INSIDERS:
            raise PermissionDenied(_("Suppliers may not read the metrics."))
        text = generate_latest(_Collector(read_status()))
        response = HttpResponse(text, content_type=CONTENT_TYPE_PLAIN_0_0_4)
        add_never_cache_headers(response)
        return response
