"""A fleet's monthly reliability report."""

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas import roles
from fracas.models.base import Guarded, rule
from fracas.models.register import Fleet


class MonthlyReport(Guarded):
    """A draft until it is issued. From then on the database refuses to change or delete it."""

    writers = roles.ENGINEERS

    fleet = models.ForeignKey(
        Fleet, verbose_name=_("fleet"), on_delete=models.CASCADE, related_name="+"
    )
    # The fleet again, once issued: drafts go with their fleet, and an issued report keeps it.
    kept_fleet = models.ForeignKey(Fleet, on_delete=models.PROTECT, null=True, related_name="+")
    month = models.DateField(_("month"))
    revision = models.PositiveSmallIntegerField(_("revision"), default=1)
    comment = models.TextField(_("commentary"), blank=True)
    # As `analysis.monthly.content` and `analysis.monthly.records` give them: copies, not links.
    content = models.JSONField()
    records = models.JSONField()
    drafted_at = models.DateTimeField(_("drafted"))
    issued_at = models.DateTimeField(_("issued"), null=True)
    issued_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        verbose_name=_("issued by"),
        on_delete=models.PROTECT,
        null=True,
        related_name="+",
    )

    class Meta:
        verbose_name = _("monthly report")
        verbose_name_plural = _("monthly reports")
        ordering = ["-month", "fleet__name", "-revision"]
        triggers = [
            pgtrigger.Protect(
                name="frozen_once_issued",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__issued_at__isnull=False),
            )
        ]
        constraints = [
            models.UniqueConstraint(name="report_once", fields=["fleet", "month", "revision"]),
            models.UniqueConstraint(
                name="report_one_draft", fields=["fleet", "month"], condition=Q(issued_at=None)
            ),
            rule(
                "report_issued_keeps_its_fleet",
                Q(issued_at=None, kept_fleet=None)
                | Q(issued_at__isnull=False, kept_fleet__isnull=False, kept_fleet=F("fleet")),
                _("An issued report keeps its fleet."),
            ),
        ]

    def __str__(self) -> str:
        return self.title(self.fleet.name)

    def get_absolute_url(self) -> str:
        return reverse("monthly_report", args=[self.pk])

    def title(self, fleet_name: str) -> str:
        name = f"{fleet_name}, {date_format(self.month, 'YEAR_MONTH_FORMAT')}"
        if self.revision == 1:
            return name
        return gettext("%(name)s, revision %(number)s") % {"name": name, "number": self.revision}
