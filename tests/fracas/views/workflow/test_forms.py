import re

import pytest
from django.urls import reverse

from fracas.kit.links import admin_url, record_url
from fracas.models.failures import FailureReport
from fracas.models.problems import Problem
from fracas.workflow import ANALYSIS, CLASSIFICATION
from tests import factories as make
from tests.support import workflow as flow
from tests.support.pages import href, signed_in, words

pytestmark = pytest.mark.django_db

LIST = "/admin/fracas/failurereport/"


@pytest.fixture
def report():
    train = make.equipment("T1", make.fleet())
    fields = {"reference": "F1", "description": "Two\nlines", "mode": flow.code()}
    return make.failure(train, "2024-01-01T08:00:05.250", **fields)


def hidden(response, name):
    return re.findall(rf'name="{name}" value="([^"]*)"', response.text)


def opened(client, report):
    """The edit form's values, as a browser would send them back."""
    return {
        "seen": hidden(client.get(admin_url(FailureReport, "change", report.pk)), "seen"),
        "occurred_at_0": "2024-01-01",
        "occurred_at_1": "08:00:05",
        "equipment": report.equipment_id,
        "mode": report.mode_id,
        "reference": "F1",
        "description": "Two\r\nlines",
    }


def test_two_people_editing_different_fields_both_keep_their_change(report):
    client, address = signed_in("planner"), admin_url(FailureReport, "change", report.pk)
    form = opened(client, report)
    assert client.post(address, form | {"description": "First"}).status_code == 302
    assert client.post(address, form | {"location": "Second"}).status_code == 302
    stored = FailureReport.objects.get()
    assert (stored.description, stored.location) == ("First", "Second")
    assert stored.occurred_at == report.occurred_at


def test_the_second_to_edit_a_field_is_shown_the_firsts_value_and_may_then_replace_it(report):
    client, address = signed_in("planner"), admin_url(FailureReport, "change", report.pk)
    form = opened(client, report)
    client.post(address, form | {"location": "<b>100% first"})
    refused = client.post(address, form | {"location": "Second"})
    assert "changed this to “<b>100% first”" in words(refused)
    assert hidden(refused, "location") == ["Second"]
    assert FailureReport.objects.get().location == "<b>100% first"
    client.post(address, form | {"location": "Second", "seen": hidden(refused, "seen")})
    assert FailureReport.objects.get().location == "Second"


def test_a_planners_form_takes_no_classification_and_no_state(report):
    client = signed_in("planner")
    form = opened(client, report) | {"relevant": "false", "state": "closed", "location": "Depot"}
    client.post(admin_url(FailureReport, "change", report.pk), form)
    stored = FailureReport.objects.get()
    assert (stored.location, stored.relevant, stored.state) == ("Depot", None, "reported")


def step(client, report, to, **fields):
    address = reverse("step", args=[report.pk, to])
    seen = hidden(client.get(address), "seen")
    return client.post(address, {"seen": seen, **fields}, follow=True)


def test_a_step_names_what_it_lacks_and_cannot_be_taken_twice(report):
    client = signed_in("engineer")
    assert "F1 is now verified" in words(step(client, report, "verified", mode=report.mode_id))
    assert "F1 is verified. From there" in words(step(client, report, "verified"))
    refused = step(client, report, "analysed", mode=report.mode_id, relevant="true", reason="Kept")
    assert "Give the cause" in words(refused)
    assert "Kept" in words(refused)
    minor = {"severity": "minor", "relevant": "true", "chargeable": "true"}
    assert "F1 is now closed" in words(step(client, report, "closed", **minor))


def test_the_original_of_a_duplicate_is_offered_from_the_same_train(report):
    twin = make.failure(make.equipment("C1", parent=report.equipment), "2024-01-02")
    make.failure(make.equipment("T2"), "2024-01-02", reference="Elsewhere")
    client = signed_in("planner")
    offered = words(client.get(reverse("step", args=[twin.pk, "duplicate"])))
    assert ("F1" in offered, "Elsewhere" in offered) == (True, False)
    assert "Duplicate of F1" in words(step(client, twin, "duplicate", original="F1"))


def act(client, action, reports):
    ticked = [report.pk for report in reports]
    return client.post(
        LIST, {"action": action, "index": 0, "_selected_action": ticked}, follow=True
    )


def test_ticked_reports_are_verified_and_the_rest_are_named(report):
    closed = make.failure(report.equipment, "2024-01-01", reference="F2", state="closed")
    text = words(act(signed_in("planner"), "verify", [report, closed]))
    assert "1 report was changed" in text
    assert "F2 is closed" in text


def test_triage_leaves_a_report_that_changed_while_the_page_was_open(report):
    other, client = make.failure(report.equipment, "2024-01-01"), signed_in("engineer")
    page = act(client, "open_triage", [report, other])
    FailureReport.objects.filter(pk=other.pk).update(severity="significant")
    form = {"report": hidden(page, "report"), "severity": "minor", "reason": "Board's decision"}
    outcome = client.post(page.redirect_chain[-1][0], form)
    assert f"{other} was changed by someone else" in words(outcome)
    assert list(FailureReport.objects.values_list("severity", "mode")) == [
        ("minor", report.mode_id),
        ("significant", None),
    ]
    assert report.comments.get().text == "Board's decision"


def test_ticked_reports_become_a_problem_with_what_they_share(report):
    other = make.failure(report.equipment, "2024-01-02", mode=report.mode)
    client = signed_in("engineer")
    page = act(client, "open_problem", [report, other])
    initial = page.context["adminform"].form.initial
    form = {name: initial[name] for name in ("mode", "fleet", "reports")}
    client.post(admin_url(Problem, "add"), form | {"title": "Doors", "method": "eight_d"})
    problem = Problem.objects.get(mode=report.mode, fleet__name="Line 1")
    assert set(problem.failures.all()) == {report, other}


def test_a_whole_fleet_is_listed_and_an_unknown_tag_is_named(report):
    make.equipment("C1", parent=report.equipment)
    action, client = flow.action(flow.problem()), signed_in("planner")
    address = reverse("roll_out", args=[action.pk])
    assert "the tag: X9." in words(client.post(address, {"tags": "T1, X9"}))
    fleet = report.equipment.lineage.first().fleet_id
    assert "Units done: 0 of 1" in words(client.post(address, {"fleet": fleet}, follow=True))
    ticked = {"waiting": report.equipment_id}
    assert "Say when" in words(client.post(address, ticked))
    client.post(address, ticked | {"done_at": "2024-02-01T10:00"})
    assert action.rollouts.get().done_at == make.at("2024-02-01T10:00")


def test_a_comment_stays_text_and_is_kept_when_its_file_is_refused(report):
    client, address = signed_in("operator"), reverse("failurereport_note", args=[report.pk])
    form = {"text": "<img src=x> sticks", "file": flow.upload("a.html", b"<html>")}
    assert "<img src=x> sticks" in words(client.post(address, form))
    assert not report.comments.exists()
    client.post(address, form | {"file": flow.upload()})
    page = client.get(record_url(report))
    assert "<img src=x> sticks" in words(page)
    assert "door.png" in words(page)


def test_a_report_says_whose_turn_it_is_and_its_forms_explain_their_terms(report):
    planner, engineer = signed_in("planner"), signed_in("engineer")
    assert "Next step" not in words(planner.get(record_url(report)))
    verified = step(planner, report, "verified", mode=report.mode_id)
    assert "Next step: Analyse (Engineer)" in words(verified)
    analyse = engineer.get(reverse("step", args=[report.pk, "analysed"]))
    assert "Part type There are none yet" in words(analyse)
    assert set(analyse.context["form"].fields) >= {*CLASSIFICATION, *ANALYSIS}
    edit = engineer.get(admin_url(FailureReport, "change", report.pk))
    for page in (analyse, edit, act(engineer, "open_triage", [report])):
        assert "Significant: stops the train." in words(page)


def test_a_problem_is_opened_without_its_analysis_and_then_leads_to_it():
    engineer = signed_in("engineer")
    assert "First why" not in words(engineer.get(admin_url(Problem, "add")))
    page = engineer.post(admin_url(Problem, "add"), {"title": "Doors"}, follow=True)
    assert "First why" in words(engineer.get(href(page, "Find the root cause")))
    assert "Find the root" not in words(signed_in("viewer").get(record_url(Problem.objects.get())))
