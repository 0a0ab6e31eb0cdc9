"""System models of every kind, their versions and their results."""

from collections.abc import Collection
from typing import Any

from django.db.models import OuterRef, Subquery
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django_filters import CharFilter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis import wording
from analysis.api import nullable, shapes
from analysis.api.results import stored_document
from analysis.jobs.systems import JOB
from analysis.methods.messages import Refusal
from analysis.models.systems import SystemModel, SystemVersion
from analysis.reports.nested import worded
from analysis.services.systems import save_model
from analysis.systems.kind import definition_of, kinds
from analysis.systems.trees import TreeDefinition, from_open_psa, to_open_psa
from fracas.api.filters import ByName, Filters, Flag
from fracas.api.serializers import RecordSerializer
from fracas.api.views import RecordViewSet, resource
from fracas.models.parts import PartType


class SystemSerializer(RecordSerializer[SystemModel]):
    kind = serializers.ChoiceField(list(kinds()))
    version = serializers.IntegerField(
        required=False, help_text="With a new definition: the version that it was made from."
    )
    definition = serializers.JSONField(required=False)
    reason = serializers.CharField(write_only=True, required=False, allow_blank=True)
    open_psa = serializers.CharField(
        write_only=True, required=False, help_text="For a fault tree, in place of a definition."
    )

    class Meta:
        model = SystemModel
        fields = [
            *("id", "name", "kind", "description", "archived"),
            *("version", "definition", "reason", "open_psa"),
        ]

    def apply(self, record: SystemModel, values: dict[str, Any]) -> None:
        definition, reason = values.pop("definition", None), values.pop("reason", "")
        if record.pk and values.get("kind", record.kind) != record.kind:
            raise serializers.ValidationError({"kind": [_("A model's kind cannot be changed.")]})
        if (document := values.pop("open_psa", None)) is not None:
            definition = _with_tree(definition, document, values.get("kind", record.kind))
        if record.pk and definition is not None and "version" not in values:
            message = _("Give the version that this definition was made from.")
            raise serializers.ValidationError({"version": [message]})
        for name, value in values.items():
            setattr(record, name, value)
        save_model(record, definition, reason=reason, user=self.user)


def _with_tree(given: Any, document: str, kind: str) -> dict[str, Any]:
    """Beside a document, a definition may give the mission time and the top gate."""
    given = {} if given is None else given
    if kind != "fault_tree" or not isinstance(given, dict) or given.keys() & {"gates", "events"}:
        message = _("This is for a fault tree whose definition has no gates or events.")
        raise serializers.ValidationError({"open_psa": [message]})
    try:
        return from_open_psa(document, str(given.get("top") or "") or None)[1] | given
    except Refusal as refusal:
        raise serializers.ValidationError({"open_psa": [wording.text(refusal.message)]}) from None


class SystemVersionSerializer(serializers.ModelSerializer[SystemVersion]):
    author = serializers.CharField(source="author.username", allow_null=True)

    class Meta:
        model = SystemVersion
        fields = ["number", "saved_at", "author", "reason", "definition"]


class SystemFigures(shapes.Warned):
    """Each kind adds its own figures, as `design`, `field`, `lower` and `upper`."""

    version = nullable.whole("The version computed.")
    refusal = nullable.word("Why there are no figures.")
    confidence = nullable.number()
    sources = serializers.ListField(child=serializers.DictField(), allow_null=True, required=False)


class StoredSystemFigures(SystemFigures, shapes.Stored):
    pass


class SystemFilters(Filters):
    orderings = ("id", "name", "kind")

    name = CharFilter()
    kind = CharFilter()
    archived = Flag()
    part_type = ByName(PartType, field_name="bindings__part_type", distinct=True)


_LATEST = SystemVersion.objects.filter(model=OuterRef("pk"), number=OuterRef("version"))


class SystemViewSet(RecordViewSet):
    """A changed definition becomes the next version. Models are archived, never deleted."""

    queryset = SystemModel.objects.annotate(definition=Subquery(_LATEST.values("definition")))
    serializer_class = SystemSerializer
    filterset_class = SystemFilters
    search_fields = ["name", "description"]
    lookup_field = "name"

    def query_parameters(self) -> Collection[str]:
        own = {"versions": ["page", "page_size"], "open_psa": ["rates"]}
        return own.get(self.action) or super().query_parameters()

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client may ask for XML alone, and must still be told of a refusal in JSON.
        return super().perform_content_negotiation(request, force or self.action == "open_psa")

    @extend_schema(responses=SystemVersionSerializer(many=True), filters=False)
    @action(detail=True)
    def versions(self, request: Request, **kwargs: Any) -> Response:
        """Newest first."""
        page = self.paginate_queryset(self.get_object().versions.select_related("author"))
        return self.get_paginated_response(SystemVersionSerializer(page, many=True).data)

    @extend_schema(responses=StoredSystemFigures)
    @action(detail=True)
    def result(self, request: Request, **kwargs: Any) -> Response:
        """What the worker last stored."""
        return Response(worded(stored_document(JOB, self.get_object().pk, SystemFigures).data))

    @extend_schema(
        parameters=[OpenApiParameter("rates", enum=["design", "field"])],
        responses={(200, "application/xml"): OpenApiTypes.STR},
    )
    @action(detail=True, url_path="open-psa")
    def open_psa(self, request: Request, **kwargs: Any) -> HttpResponse:
        """A fault tree's latest version, with its bound rates as numbers."""
        model, rates = self.get_object(), request.query_params.get("rates", "design")
        if rates not in ("design", "field"):
            raise serializers.ValidationError({"rates": [_("Give design or field.")]})
        if not isinstance(definition := definition_of(model), TreeDefinition):
            raise serializers.ValidationError({"kind": [_("This model is not a fault tree.")]})
        document = to_open_psa(definition, model.name, field=rates == "field")
        return HttpResponse(document, content_type="application/xml; charset=utf-8")


ROUTES = resource("systems", SystemViewSet)
