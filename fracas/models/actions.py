"""Corrective actions, and their roll-out unit by unit."""

from typing import ClassVar, Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fracas import roles
from fracas.models.base import Guarded, GuardedQuerySet, audited, one_of, rule
from fracas.models.marks import marks
from fracas.models.problems import Problem, suppliers_problems
from fracas.models.register import Equipment
from fracas.models.versions import Versioned, counts_versions
from fracas.units import Unit
from fracas.validators import past, plausible

LONGEST_BASELINE_DAYS = 36_500


class ActionState(models.TextChoices):
    OPEN = "open", _("Open")
    DONE = "done", _("Done")
    CANCELLED = "cancelled", _("Cancelled")


# For `annotate`: the units that an action lists, and those of them that have a date.
ROLLOUT_COUNTS = {"listed": models.Count("rollouts"), "dated": models.Count("rollouts__done_at")}


class ActionQuerySet(GuardedQuerySet["CorrectiveAction"]):
    def overdue(self) -> Self:
        return self.filter(state=ActionState.OPEN, due__lt=timezone.localdate())


@audited(exclude=["version"])
class CorrectiveAction(Guarded, Versioned):
    readers = roles.EVERYONE
    writers = roles.ENGINEERS
    deleters = roles.NOBODY

    problem = models.ForeignKey(
        Problem, verbose_name=_("problem"), on_delete=models.PROTECT, related_name="actions"
    )
    title = models.CharField(_("title"), max_length=200)
    description = models.TextField(_("description"), blank=True)
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        verbose_name=_("owner"),
        on_delete=models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
    )
    due = models.DateField(_("due"), validators=[plausible], null=True, blank=True)
    state = models.CharField(
        _("state"),
        max_length=20,
        choices=ActionState,
        default=ActionState.OPEN,
        help_text=_("It becomes “Done” by itself when the last of its units has a date."),
    )
    target_reduction_percent = models.PositiveSmallIntegerField(
        _("intended reduction (%)"),
        default=50,
        help_text=_("How far the failure rate should fall. Set it before the roll-out."),
    )
    baseline_days = models.PositiveIntegerField(
        _("baseline (days)"),
        default=365,
        help_text=_("How far before each unit's date the earlier rate is measured."),
    )
    unit = models.CharField(
        _("unit of usage"),
        max_length=10,
        choices=Unit,
        blank=True,
        help_text=_("Leave empty for that of the problem's part type or fleet."),
    )
    opened_at = models.DateTimeField(_("opened"), default=timezone.now, editable=False)

    objects: ClassVar[ActionQuerySet] = ActionQuerySet.as_manager()  # type: ignore[assignment]

    class Meta:
        verbose_name = _("corrective action")
        verbose_name_plural = _("corrective actions")
        ordering = ["-id"]
        triggers = [*marks(action="id"), counts_versions()]
        constraints = [
            one_of("action", "state", ActionState.values),
            one_of("action", "unit", ["", *Unit.values]),
            rule(
                "action_reduction_is_a_share",
                Q(target_reduction_percent__gte=1, target_reduction_percent__lte=99),
                _("The intended reduction must be from 1 to 99 per cent."),
            ),
            rule(
                "action_baseline_has_a_length",
                Q(baseline_days__gte=1, baseline_days__lte=LONGEST_BASELINE_DAYS),
                _("The baseline must be from one day to a hundred years."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.reference} {self.title}"

    @property
    def reference(self) -> str:
        return f"CA-{self.pk}"

    @property
    def days_overdue(self) -> int:
        if self.state != ActionState.OPEN or self.due is None:
            return 0
        return max(0, (timezone.localdate() - self.due).days)

    @classmethod
    def shared_with(cls, supplier_id: int) -> Q:
        return Q(problem__in=suppliers_problems(supplier_id))


@audited()
class Rollout(Guarded):
    """An action on one unit. With no date it is still to do."""

    readers = roles.EVERYONE

    action = models.ForeignKey(
        CorrectiveAction,
        verbose_name=_("corrective action"),
        on_delete=models.PROTECT,
        related_name="rollouts",
    )
    equipment = models.ForeignKey(
        Equipment, verbose_name=_("equipment"), on_delete=models.PROTECT, related_name="rollouts"
    )
    done_at = models.DateTimeField(_("done"), validators=[past], null=True, blank=True)

    class Meta:
        verbose_name = _("roll-out")
        verbose_name_plural = _("roll-outs")
        ordering = ["action_id", "id"]
        triggers = marks(action="action_id")
        constraints = [
            models.UniqueConstraint(
                name="rollout_once_on_a_unit",
                fields=["action", "equipment"],
                violation_error_message=_("This action already lists that unit."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.action.reference} → {self.equipment}"

    @classmethod
    def shared_with(cls, supplier_id: int) -> Q:
        return Q(action__problem__in=suppliers_problems(supplier_id))
