import io
import zipfile

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from fracas.models.notes import Attachment
from fracas.services.notes import add_comment, attach, remove_attachment
from fracas.services.refusals import Forbidden
from tests import factories as make
from tests.support.api import answer, client_as, url
from tests.support.pages import signed_in
from tests.support.workflow import picture, upload

pytestmark = pytest.mark.django_db


@pytest.fixture
def report():
    return make.failure(
        make.equipment("T1", make.fleet(supplier=make.organisation())), "2024-01-01"
    )


def archive():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        file.writestr("log", "door")
    return content.getvalue()


def test_a_file_is_typed_and_named_by_its_content(report):
    for name, content, media_type, stored_as in [
        ("문.JPG", picture("JPEG"), "image/jpeg", "문.JPG"),
        ("door.html", picture(), "image/png", "door.html.png"),
        ("manual.pdf", b"%PDF-1.7\n\x00", "application/pdf", "manual.pdf"),
        ("log.xlsx", archive(), "application/zip", "log.xlsx"),
        ("run.bat", b"echo", "text/plain", "run.bat.txt"),
        ("a\r\nb\u202e.csv", "고장".encode("cp949"), "text/plain", "ab.csv"),
        ("track.csv", b"PK,Defect\n12+300,Squat", "text/plain", "track.csv"),
        ("wide.txt", "Door".encode("utf-16"), "text/plain", "wide.txt"),
    ]:
        attachment = attach(report, upload(name, content), user=None)
        assert (attachment.media_type, attachment.name) == (media_type, stored_as)
        assert Attachment.objects.last().file.read() == content


def test_pages_programs_and_broken_empty_or_large_files_are_refused(report, settings):
    settings.RAMS_MAX_ATTACHMENT_MB = 1
    for content, why in [
        (b"<!DOCTYPE html><p>Door", "not taken"),
        (b'<?xml version="1.0"?><svg></svg>', "not taken"),
        (b"MZ\x90\x00\x03", "not taken"),
        (picture()[:60], "damaged"),
        (picture()[:33] + picture()[-12:], "damaged"),  # a header and an end, with no pixels
        (b"", "empty"),
        (b"a" * 1_000_001, "larger than 1 MB"),
    ]:
        with pytest.raises(ValidationError, match=why):
            attach(report, upload("door.png", content), user=None)
    assert not Attachment.objects.exists()


def test_a_file_is_served_only_to_those_who_see_its_report_and_never_as_a_page(report):
    photo, log = (
        attach(report, upload(), user=None),
        attach(report, upload("a.txt", b"x"), user=None),
    )
    own = signed_in("supplier", organisation=make.organisation())
    other = signed_in("supplier", username="other", organisation=make.organisation("B"))
    for attachment, disposition in ((photo, "inline"), (log, "attachment")):
        address = reverse("attachment", args=[attachment.pk])
        response = own.get(address)
        assert len(b"".join(response.streaming_content)) == attachment.size_bytes
        assert response["Content-Disposition"].startswith(disposition)
        assert "sandbox" in response["Content-Security-Policy"]
        assert response["X-Content-Type-Options"] == "nosniff"
        assert other.get(address).status_code == 404
        assert own.get(f"/media/{attachment.file.name}").status_code == 404


def test_viewers_and_other_suppliers_add_nothing(report):
    for user in (make.user("viewer"), make.user("supplier", organisation=make.organisation("B"))):
        with pytest.raises(Forbidden):
            add_comment(report, "Not ours", user=user)
        with pytest.raises(Forbidden):
            attach(report, upload(), user=user)


def test_a_removed_attachment_leaves_the_disk(report, django_capture_on_commit_callbacks):
    attachment = attach(report, upload(), user=None)
    with django_capture_on_commit_callbacks(execute=True):
        remove_attachment(attachment, user=make.user("engineer"))
    assert not attachment.file.storage.exists(attachment.file.name)


def test_a_supplier_comments_uploads_and_downloads_through_the_api(report):
    client, on = (
        client_as("supplier", organisation=make.organisation()),
        {"failure": report.reference},
    )
    assert (
        answer(client.post(url("comments"), on | {"text": "Misuse"}), 201)["author"] == "supplier"
    )
    assert "Name either" in str(answer(client.post(url("comments"), {"text": "Lost"}), 400))
    made = answer(client.post(url("attachments"), on | {"file": upload()}, "multipart"), 201)
    assert b"".join(client.get(url("attachments", made["id"], "content"))) == picture()
