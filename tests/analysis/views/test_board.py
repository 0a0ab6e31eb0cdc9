from datetime import timedelta

import pytest
from django.utils import timezone

from analysis.recompute.runner import run_until_current
from fracas.kit.links import record_url
from fracas.services.problems import move_problem
from tests import factories as make
from tests.support import workflow as flow
from tests.support.pages import href, signed_in, words

pytestmark = pytest.mark.django_db

BOARD = "/admin/review-board/"


def test_each_bar_opens_to_exactly_the_reports_that_it_counted():
    fleet = make.fleet()
    train, door = make.equipment("T1", fleet), {"mode": flow.code()}
    counted = {
        make.failure(train, when, delay_minutes=6, **door)
        for when in ("2024-01-01", "2024-01-31T23:59")
    }
    unnamed = make.failure(train, "2024-01-05")
    make.failure(train, "2024-02-01", **door)
    make.failure(train, "2024-01-05", relevant=False, **door)
    make.failure(make.equipment("X1"), "2024-01-05", **door)
    client = signed_in("viewer")
    board = client.get(BOARD, {"fleet": fleet.pk, "first": "2024-01-01", "last": "2024-01-31"})
    for figure in ("Failures in the period 3 12 delay minutes", "To verify 5 ", "To classify 4 "):
        assert figure in words(board)
    assert f"{flow.DOOR} 2 67% Not given 1 100%" in words(board)
    exported = b"".join(client.get(BOARD + href(board, "CSV"))).decode()
    assert f"Delay minutes by mode,{flow.DOOR},2,12" in exported
    for name, reports in ((flow.DOOR, counted), ("Not given", {unnamed})):
        assert set(client.get(href(board, name)).context["cl"].result_list) == reports


def test_the_board_shows_late_actions_verdicts_and_recurrences():
    train = make.equipment("T1", make.fleet())
    make.readings(train, {"2023-01-01": 0, "2024-01-01": 3650})
    reports = [make.failure(train, f"2023-01-0{day}", mode=flow.code()) for day in range(2, 7)]
    problem = flow.problem(root_cause="Dry rails")
    action = flow.action(problem, {train: "2023-02-01"})
    move_problem(problem, "closed", user=None, reason="It works")
    flow.action(flow.problem("Other"), due=timezone.localdate() - timedelta(days=3))
    make.failure(train, timezone.now() + timedelta(minutes=1), mode=flow.code())
    run_until_current()
    client = signed_in("viewer")
    board = client.get(BOARD)
    for text in ("3 days overdue", "Effective", "Doors stick has recurred once"):
        assert text in words(board)
    for table, text in (("ageing", "Other"), ("effectiveness", "Effective")):
        assert text in b"".join(client.get(BOARD, {"table": table, "export": "csv"})).decode()
    page = client.get(record_url(problem))
    assert "happened again" in words(page)
    assert client.get(href(page, "6 more reports")).context["cl"].result_count == 6
    assert "5 failures in 310 hours" in words(client.get(record_url(action)))
    records = words(client.get(href(board, "5, 0")))
    assert "Total 310 5 3,340 0" in records
    assert all(report.reference in records for report in reports)


def test_a_bad_period_is_refused_and_shows_no_figures():
    board = signed_in("viewer").get(BOARD, {"first": "2024-02-01", "last": "2024-01-01"})
    assert "must end after it starts" in words(board)
    assert "Failures in the period" not in words(board)


def test_with_no_reports_the_board_says_what_it_is_for():
    for role, may_report in (("planner", True), ("viewer", False)):
        page = signed_in(role).get(BOARD).text.partition('<main class="r-page"')[2]
        assert "No failure has been reported yet" in page
        assert ('href="/report/"' in page) == may_report
