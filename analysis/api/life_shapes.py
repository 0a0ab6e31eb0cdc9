"""The options and answers of lives, plans and trends, for the OpenAPI description."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from analysis.api import nullable
from analysis.api.shapes import PART_TYPE, SERVICE, UNIT, Stored, Warned
from analysis.methods.life.distributions import DISTRIBUTIONS

HORIZON = OpenApiParameter("horizon_days", int, description="1 to 1096. By default, 365.")
DISTRIBUTION = OpenApiParameter(
    "distribution", enum=list(DISTRIBUTIONS), description="A plain fit, in place of the basis."
)
FLEET = OpenApiParameter("fleet", required=True)
IN_FLEET = OpenApiParameter("fleet", description="Only the parts that are in this fleet now.")
DUE_OPTIONS = [
    HORIZON,
    IN_FLEET,
    OpenApiParameter("part_type"),
    OpenApiParameter("page", int),
    OpenApiParameter("page_size", int),
]
PLAN_OPTIONS = [
    PART_TYPE,
    HORIZON,
    IN_FLEET,
    OpenApiParameter("service_level", float, description="0.5 to 0.999."),
    OpenApiParameter("lead_time_days", int),
    OpenApiParameter("planned_cost", float),
    OpenApiParameter("unplanned_cost", float),
]
REPAIRABLE_OPTIONS = [
    OpenApiParameter("fleet", description="Give one of fleet and equipment."),
    OpenApiParameter("equipment"),
    UNIT,
    SERVICE,
    OpenApiParameter(
        "clock", enum=["unit", "fleet"], description="Each member's usage, or their sum."
    ),
    HORIZON,
]


class FittedPart(serializers.Serializer[Any]):
    serial = serializers.CharField()
    position = serializers.CharField()
    state = serializers.CharField(help_text="running, standing, usage_unknown or retired.")
    age = nullable.number()
    as_of = serializers.DateTimeField()
    basis = nullable.word("prediction, fixed_shape or full_fit.")
    mean_residual_life = nullable.number()
    lower = nullable.number("Of the mean residual life.")
    upper = nullable.number()
    survival = nullable.number("The chance of surviving the horizon.")
    survival_lower = nullable.number()
    survival_upper = nullable.number()
    expected_on = serializers.DateField(allow_null=True)


class DuePart(FittedPart):
    part_type = serializers.CharField()
    equipment = serializers.CharField()
    unit = serializers.CharField()
    use_per_day = nullable.number()
    chance = nullable.number("Of failing within the horizon.")
    chance_lower = nullable.number()
    chance_upper = nullable.number()
    one_in_ten_on = serializers.DateField(allow_null=True)
    expected_earliest = serializers.DateField(allow_null=True)
    expected_latest = serializers.DateField(allow_null=True)


class DueParts(Warned, Stored):
    count = serializers.IntegerField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    horizon_days = serializers.IntegerField()
    results = DuePart(many=True)


class Life(Warned):
    basis = nullable.word("prediction, fixed_shape or full_fit.")
    basis_reason = nullable.word()
    distribution = nullable.word()
    unit = nullable.word()
    shape = nullable.number("Null unless it was fitted to records.")
    scale = nullable.number("Null unless it was fitted to records.")
    fixed_shape = nullable.number("The shape that was assumed.")
    mean = nullable.number()
    b10 = nullable.number()
    bounds = nullable.section("Each figure's lower and upper bound, by its name.")
    fisher_bounds = nullable.section("Those of the fitted parameters and b10, by Fisher's method.")
    confidence = nullable.number("Null for a prediction, whose bounds are an assumed range.")
    bounds_meaning = nullable.word()
    prediction_source = serializers.ListField(child=serializers.CharField(), allow_null=True)
    failures = nullable.whole()
    suspensions = nullable.whole()
    oldest_age = nullable.number()
    ranking = nullable.rows("The distributions by AICc.")
    modes = nullable.rows("A Weibull for each failure mode.")
    modes_combined = nullable.section("mean and b10 of the modes as competing risks.")
    plot = nullable.section("The probability plot, as calc/life-fit/ gives it.")
    horizon_days = nullable.whole()
    parts = FittedPart(many=True, allow_null=True)


class Failures(serializers.Serializer[Any]):
    expected = nullable.number()
    lower = nullable.number("Of the expected number.")
    upper = nullable.number()
    fewest = nullable.whole("Of the number itself, by chance and the life's uncertainty.")
    most = nullable.whole()


class ForecastMonth(Failures):
    month = serializers.CharField()
    of_replacements = nullable.number("The part of expected that is due to parts not yet fitted.")
    dispersion = nullable.number("Variance over mean, were the life known.")


class Stock(serializers.Serializer[Any]):
    stock = nullable.whole()
    expected = nullable.number()
    achieved = nullable.number("The chance that the stock suffices.")
    reason = nullable.word("Why there is no figure.")


class Spares(Stock):
    service_level = nullable.number()
    lead_time_days = nullable.whole()


class Order(Stock):
    days = nullable.whole("The horizon, and the lead time if there is one.")


class Replacement(serializers.Serializer[Any]):
    planned_cost = nullable.number()
    unplanned_cost = nullable.number()
    policy = nullable.word("replace_at_age or run_to_failure.")
    age = nullable.number()
    lower = nullable.number()
    upper = nullable.number()
    saving = nullable.number("As a share of the cost of running to failure.")
    failing_first = nullable.number("The share of parts that fail before the age.")
    parts_past = nullable.whole("Parts in service that are older already.")
    parts_due = nullable.whole("Those, and the ones that reach the age within the horizon.")
    reason = nullable.word()


class TestedMonth(Failures):
    until = serializers.DateField()
    actual = serializers.IntegerField()


class BackTest(Warned):
    start = serializers.DateField()
    basis = nullable.word()
    failures_then = serializers.IntegerField()
    parts = serializers.IntegerField()
    months = TestedMonth(many=True, help_text="Running totals.")
    verdict = nullable.word("within, above or below the range.")


class Plan(Warned):
    basis = nullable.word()
    unit = nullable.word()
    start = serializers.DateField(allow_null=True)
    parts = nullable.whole("Those in the forecast.")
    horizon_days = nullable.whole()
    failures = Failures(allow_null=True)
    months = ForecastMonth(many=True, allow_null=True)
    spares = Spares(allow_null=True)
    order = Order(allow_null=True)
    replacement = Replacement(allow_null=True)
    back_test = BackTest(allow_null=True)


class Repairable(Warned):
    unit = nullable.word()
    clock = nullable.word()
    service = serializers.BooleanField(allow_null=True)
    confidence = nullable.number()
    horizon_days = nullable.whole()
    units = nullable.whole()
    exposure = nullable.number()
    failures = nullable.whole()
    trend = nullable.section("Laplace's verdict, statistic and p_value.")
    growth = nullable.section(
        "Crow-AMSAA: shape, instantaneous_mtbf, cumulative_mtbf, bounds and curve."
    )
    projection = nullable.section("usage, expected, fewest, most, instantaneous_mtbf and bounds.")
    mcf = nullable.section(
        "The columns ages, mcf, lower, upper and at_risk, and the age at the end."
    )


class StoredLife(Life, Stored):
    pass


class StoredPlan(Plan, Stored):
    pass


class StoredRepairable(Repairable, Stored):
    pass
