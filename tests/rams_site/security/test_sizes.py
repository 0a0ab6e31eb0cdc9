import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http.multipartparser import MultiPartParser
from django.test import Client
from playwright.sync_api import expect

from fracas.files.limits import FILE_BYTES, MEGABYTE
from fracas.models.notes import Attachment
from rams_site.security.sizes import MIB
from tests import factories as make
from tests.support.api import client_as, url
from tests.support.browser import sign_in

pytestmark = pytest.mark.django_db


@pytest.fixture
def report(db, settings, tmp_path):
    settings.RAMS_MAX_ATTACHMENT_MB, settings.RAMS_MAX_IMPORT_MB = 1, 2
    settings.MEDIA_ROOT = tmp_path
    return make.failure(make.fleet(), "2024-01-10")


def log(size_bytes):
    return SimpleUploadedFile("door.log", b"x" * size_bytes)


@pytest.mark.parametrize(
    ("path", "size_mib", "message"),
    [
        ("/api/v1/attachments/", 2, "larger than 1 MB"),
        ("/admin/fracas/failurereport/1/note/", 2, "larger than 1 MB"),
        ("/admin/fracas/problem/1/note/", 2, "larger than 1 MB"),
        ("/api/v1/imports/", 3, "limit of 2 MB"),
        ("/admin/import/", 3, "limit of 2 MB"),
        ("/report/", 6, "more than 5 MB"),
        ("/admin/systems/from-open-psa/", 21, "larger than 20 MiB"),
        ("/api/v1/fleets/", 21, "larger than 20 MiB"),
    ],
)
def test_too_large_an_upload_is_refused_unparsed(report, monkeypatch, path, size_mib, message):
    monkeypatch.delattr(MultiPartParser, "parse")
    client = Client(enforce_csrf_checks=True)
    client.force_login(make.user("admin"))
    client.cookies["csrftoken"] = "x" * 32
    response = client.post(path, {"file": log(size_mib * MIB)})
    assert response.status_code == 413
    assert message in (response.json()["detail"] if "/api/" in path else response.text)


def test_an_attachment_of_just_the_limit_is_stored(report):
    body = {"failure": report.reference, "file": log(1_000_000)}
    client_as("planner").post(url("attachments"), body, format="multipart")
    assert Attachment.objects.get().size_bytes == 1_000_000


def test_an_import_may_be_uploaded_up_to_the_size_that_can_be_read(settings):
    assert settings.RAMS_MAX_IMPORT_MB * MEGABYTE == FILE_BYTES


def test_a_stranger_may_send_a_page_no_more_than_a_small_form(client):
    response = client.post("/admin/import/", {"file": log(MIB)})
    assert (response.status_code, "Sign in" in response.text) == (413, True)


def test_too_long_a_form_is_told_so(client):
    client.force_login(make.user("admin"))
    kind = "application/x-www-form-urlencoded"
    response = client.post("/admin/fracas/fleet/add/", "name=" + "x" * 3 * MIB, content_type=kind)
    assert (response.status_code, "larger than 2.5 MiB" in response.text) == (413, True)


def test_the_browser_holds_back_too_large_a_file_and_keeps_the_comment(page, report):
    make.user("planner")
    page.goto(f"/admin/fracas/failurereport/{report.pk}/note/")
    sign_in(page, "planner")
    page.fill("[name=text]", "The door's log")
    for size_bytes, held_back in ((1_000_001, 1), (1_000_000, 0)):
        file = {"name": "door.log", "mimeType": "text/plain", "buffer": b"x" * size_bytes}
        page.set_input_files("[name=file]", file)
        expect(page.locator("[name=file]:invalid")).to_have_count(held_back)
    expect(page.locator("[name=text]")).to_have_value("The door's log")
