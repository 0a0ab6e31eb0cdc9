from datetime import timedelta

from axes.models import AccessLog
from django.contrib.sessions.models import Session
from django.utils import timezone

from fracas.tasks.tidying import forget_expired_sessions, forget_old_sign_ins


def test_only_expired_sessions_are_forgotten(db):
    for key, days in (("expired", -1), ("current", 1)):
        Session.objects.create(session_key=key, expire_date=timezone.now() + timedelta(days))
    forget_expired_sessions()
    assert Session.objects.get().session_key == "current"


def test_a_sign_in_is_kept_for_a_year(db):
    for name, days in (("old", 366), ("recent", 364)):
        AccessLog.objects.create(username=name)
        AccessLog.objects.filter(username=name).update(
            attempt_time=timezone.now() - timedelta(days)
        )
    forget_old_sign_ins()
    assert AccessLog.objects.get().username == "recent"
