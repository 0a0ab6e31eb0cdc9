"""What Django's test client cannot show: bodies on the wire, and a proxy's headers."""

import json
from contextlib import closing
from http.client import HTTPConnection

from tests.support.installation import free_port, wait_for

UPLOAD = {"Content-Type": "multipart/form-data; boundary=edge"}


def upload(megabytes):
    yield b'--edge\r\nContent-Disposition: form-data; name="failure"\r\n\r\nF1\r\n'
    yield b'--edge\r\nContent-Disposition: form-data; name="file"; filename="door.log"\r\n\r\n'
    yield from [b"x" * 1_000_000] * megabytes
    yield b"\r\n--edge--\r\n"


def test_behind_a_proxy_bodies_are_taken_in_chunks_and_refused_as_they_arrive(rams):
    rams.env = {"RAMS_BASE_URL": "https://rams.example.org", "RAMS_MAX_ATTACHMENT_MB": "2"}
    web = rams.start("web", port=free_port())
    token = rams.json("add_user", "depot", "--role", "planner", "--token")["token"]
    wait_for(web.is_healthy)
    proxied = {"Host": "rams.example.org", "X-Forwarded-Proto": "https"}

    def post(route, body, **headers):
        """A body that is not bytes goes in chunks. The answer is read only once all is sent."""
        headers = {"Content-Type": "application/json", **proxied, **headers}
        headers["Authorization"] = f"Bearer {token}"
        with closing(HTTPConnection("127.0.0.1", web.port, timeout=60)) as connection:
            connection.request("POST", f"/api/v1/{route}/", body, headers)
            response = connection.getresponse()
            return response.status, json.load(response)

    assert web.request("/admin/login/").headers["location"].startswith("https://")
    page = web.request("/admin/login/", headers=proxied)
    assert page.headers["strict-transport-security"] == "max-age=31536000; includeSubDomains"
    assert "Secure" in page.headers["set-cookie"]

    assert post("fleets", iter([b'{"name": ', b'"Line 1"}']))[1]["name"] == "Line 1"
    report = {"reference": "F1", "fleet": "Line 1", "occurred_at": "2024-01-10T08:00:00Z"}
    assert post("failures", json.dumps(report).encode())[0] == 201
    assert post("attachments", upload(2), **UPLOAD)[1]["size_bytes"] == 2_000_000

    too_large = (413, {"detail": "This file is larger than 2 MB. Nothing was stored."})
    assert post("attachments", upload(40), **UPLOAD) == too_large
    assert post("attachments", b"".join(upload(40)), **UPLOAD) == too_large
    # Announced and never sent: the answer does not wait for it.
    assert post("attachments", b"", **UPLOAD, **{"Content-Length": str(10**12)}) == too_large
    assert post("imports", upload(22), **UPLOAD)[0] == 411
    assert len([path for path in rams.data_dir.glob("media/**/*") if path.is_file()]) == 1
    assert "Traceback" not in web.output
