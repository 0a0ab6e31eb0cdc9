"""Keeping the tables of idempotency keys, of sessions and of sign-ins small."""

from axes.handlers.proxy import AxesProxyHandler
from celery import shared_task
from celery.schedules import crontab
from django.contrib.sessions.backends.db import SessionStore

from fracas.services import idempotency

SIGN_INS_KEPT_DAYS = 365


@shared_task(name="fracas.forget_old_receipts")
def forget_old_receipts() -> None:
    idempotency.forget_old_receipts()


@shared_task(name="fracas.forget_expired_sessions")
def forget_expired_sessions() -> None:
    SessionStore.clear_expired()


@shared_task(name="fracas.forget_old_sign_ins")
def forget_old_sign_ins() -> None:
    AxesProxyHandler.reset_logs(age_days=SIGN_INS_KEPT_DAYS)


SCHEDULE = [
    ("fracas.forget_old_receipts", crontab(hour=1, minute=10)),
    ("fracas.forget_expired_sessions", crontab(hour=1, minute=15)),
    ("fracas.forget_old_sign_ins", crontab(hour=1, minute=20)),
]
