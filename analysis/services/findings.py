"""Saying that doubtful records are right after all."""

from analysis.models.findings import Acceptance, Finding
from fracas import roles
from fracas.models.people import User
from fracas.services.refusals import require

ACCEPTERS = roles.PLANNERS


def set_accepted(finding: Finding, accepted: bool, *, user: User | None) -> None:
    """It changes no figure, and lapses when the finding's facts change."""
    require(user, ACCEPTERS)
    if accepted:
        Acceptance.objects.get_or_create(key=finding.key, defaults={"user": user})
    else:
        Acceptance.objects.filter(key=finding.key).delete()
