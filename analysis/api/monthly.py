"""Monthly reliability reports."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django_filters import DateFilter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from analysis.models.monthly import MonthlyReport
from analysis.monthly import wording
from analysis.monthly.changes import changes_since
from analysis.monthly.workbook import download_workbook
from analysis.services import monthly_reports
from fracas.api.access import ModelRoles, asker
from fracas.api.fields import Named
from fracas.api.filters import ByName, Filters, Flag
from fracas.api.serializers import StrictSerializer
from fracas.api.views import Route
from fracas.files.writing import XLSX_TYPE
from fracas.models.register import Fleet
from fracas.validators import plausible

_MONTH = "%Y-%m"


class MonthlyReportSerializer(serializers.ModelSerializer[MonthlyReport]):
    fleet = Named(read_only=True)
    month = serializers.DateField(format=_MONTH)
    issued_by = Named(read_only=True)

    class Meta:
        model = MonthlyReport
        fields = [
            *("id", "fleet", "month", "revision", "comment"),
            *("drafted_at", "issued_at", "issued_by"),
        ]


class WholeReportSerializer(MonthlyReportSerializer):
    warnings = serializers.SerializerMethodField()

    class Meta(MonthlyReportSerializer.Meta):
        fields = [*MonthlyReportSerializer.Meta.fields, "warnings", "content", "records"]

    def get_warnings(self, report: MonthlyReport) -> list[str]:
        return wording.warnings_of(report.content)


class DraftReportSerializer(StrictSerializer):
    fleet = Named.of(Fleet)
    month = serializers.DateField(input_formats=[_MONTH], validators=[plausible])
    comment = serializers.CharField(required=False, allow_blank=True)


class IssueReportSerializer(StrictSerializer):
    drafted_at = serializers.DateTimeField(
        required=False, help_text="That of the draft you read, so that no later one is issued."
    )


class MonthlyReportFilters(Filters):
    fleet = ByName(Fleet)
    month = DateFilter(input_formats=[_MONTH])
    issued = Flag(field_name="issued_at", lookup_expr="isnull", exclude=True)


class MonthlyReportViewSet(viewsets.ReadOnlyModelViewSet[MonthlyReport], Route):
    """Monthly reports. One that has been issued never changes."""

    permission_classes = [IsAuthenticated, ModelRoles]
    needs = None
    queryset = MonthlyReport.objects.select_related("fleet", "issued_by")
    filterset_class = MonthlyReportFilters
    lookup_value_regex = "[0-9]{1,18}"

    def query_parameters(self) -> Collection[str]:
        names = [*MonthlyReportFilters.base_filters, "page", "page_size"]
        return names if self.action == "list" else []

    def get_serializer_class(self) -> type[MonthlyReportSerializer]:
        return MonthlyReportSerializer if self.action == "list" else WholeReportSerializer

    def get_queryset(self) -> QuerySet[MonthlyReport]:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset.none()
        reports = self.queryset.visible_to(asker(self.request))
        return reports.defer("content", "records") if self.action == "list" else reports

    @extend_schema(request=DraftReportSerializer, responses={201: WholeReportSerializer})
    def create(self, request: Request) -> Response:
        """Draft or redraft a fleet's month. After an issued report it is the next revision."""
        body = DraftReportSerializer(data=request.data, context=self.get_serializer_context())
        body.is_valid(raise_exception=True)
        given, user = body.validated_data, asker(request)
        report = monthly_reports.draft(given["fleet"], given["month"], user=user)
        if "comment" in given:
            monthly_reports.comment(report, given["comment"], user=user)
            report.comment = given["comment"]
        return Response(self.get_serializer(report).data, status.HTTP_201_CREATED)

    def destroy(self, request: Request, **kwargs: Any) -> Response:
        """Discard a draft. 409 for an issued report."""
        monthly_reports.discard(self.get_object(), user=asker(request))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=IssueReportSerializer)
    @action(detail=True, methods=["post"])
    def issue(self, request: Request, **kwargs: Any) -> Response:
        """Freeze a draft. 409 if the records have changed since it was drafted."""
        report, body = self.get_object(), IssueReportSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        issued = monthly_reports.issue(report, user=asker(request), **body.validated_data)
        return Response(self.get_serializer(issued).data)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def changes(self, request: Request, **kwargs: Any) -> Response:
        """The `figures` and `records` that differ now, each with `then` and `now`."""
        return Response(asdict(changes_since(self.get_object())))

    @extend_schema(responses={(200, XLSX_TYPE): OpenApiTypes.BINARY})
    @action(detail=True)
    def workbook(self, request: Request, **kwargs: Any) -> Any:
        """The report and its records as XLSX."""
        return download_workbook(self.get_object())


_router = SimpleRouter()
_router.register("monthly-reports", MonthlyReportViewSet, basename="monthly-reports")
ROUTES = _router.urls
