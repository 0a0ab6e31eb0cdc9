"""Data quality findings."""

from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet
from django_filters import ChoiceFilter
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from analysis.models.findings import Check, Finding
from analysis.quality.wording import AFFECTS, describe
from analysis.services.findings import set_accepted
from fracas.api.access import asker
from fracas.api.fields import Named
from fracas.api.filters import ByName, Filters, Flag
from fracas.api.serializers import StrictSerializer
from fracas.api.views import Route
from fracas.models.register import Equipment, Fleet


class FindingSerializer(serializers.ModelSerializer[Finding]):
    check = serializers.ChoiceField(Check.choices, source="kind")
    fleet = Named(read_only=True)
    equipment = Named(read_only=True)
    text = serializers.SerializerMethodField()
    affects = serializers.SerializerMethodField()
    fix_url = serializers.SerializerMethodField()
    accepted = serializers.BooleanField()

    class Meta:
        model = Finding
        fields = [
            *("key", "check", "fleet", "equipment", "at"),
            *("text", "affects", "fix_url", "accepted"),
        ]

    def get_text(self, finding: Finding) -> str:
        return describe(finding).text

    def get_affects(self, finding: Finding) -> str:
        return str(AFFECTS[Check(finding.kind)])

    def get_fix_url(self, finding: Finding) -> str:
        return describe(finding).fix_url


class AcceptSerializer(StrictSerializer):
    accepted = serializers.BooleanField(default=True)


class FindingFilters(Filters):
    period = "at"

    check = ChoiceFilter(field_name="kind", choices=Check.choices)
    fleet = ByName(Fleet)
    equipment = ByName(Equipment)
    accepted = Flag()


class FindingViewSet(viewsets.ReadOnlyModelViewSet[Finding], Route):
    """Records that are missing or doubtful, as the worker last found them."""

    queryset = Finding.objects.none()
    serializer_class = FindingSerializer
    filterset_class = FindingFilters
    lookup_field = "key"

    def query_parameters(self) -> Collection[str]:
        return [*FindingFilters.base_filters, "page", "page_size"] if self.action == "list" else []

    def get_queryset(self) -> QuerySet[Finding]:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset
        findings = Finding.objects.visible_to(asker(self.request)).current()
        return findings.select_related("fleet", "equipment")

    @extend_schema(request=AcceptSerializer, responses=FindingSerializer)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, **kwargs: Any) -> Response:
        """Say that the records are right or, with `{"accepted": false}`, take that back."""
        finding, body = self.get_object(), AcceptSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        set_accepted(finding, body.validated_data["accepted"], user=asker(request))
        return Response(self.get_serializer(self.get_object()).data)


_router = SimpleRouter()
_router.register("data-quality", FindingViewSet, basename="data-quality")
ROUTES = _router.urls
