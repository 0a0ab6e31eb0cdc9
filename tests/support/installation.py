"""Real `rams` processes on a scratch data folder."""

import json
import os
import re
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[2]


def wait_for(condition, seconds=90):
    """Return the condition's first true value. The limit is only there to end a hung test."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Not true after {seconds} s"
        time.sleep(0.1)
    return value


def free_port():
    """One below the ports that the system hands out, so that it stays free until it is used."""
    while True:
        port = 20_000 + secrets.randbelow(12_000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def copy_data(source, data_dir):
    data_dir.mkdir(exist_ok=True)
    # Not shutil, which would lose the files' owners.
    subprocess.run(["cp", "-a", f"{source}/.", data_dir], check=True)


def living(processes):
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


@dataclass
class Response:
    status: int
    headers: dict
    body: bytes

    def json(self):
        return json.loads(self.body)


class Running:
    """A `rams` command in the background, with both its output streams in one file."""

    def __init__(self, process, log, port):
        self.process, self.log, self.port = process, log, port
        self.url = f"http://127.0.0.1:{port}"

    @property
    def output(self):
        return self.log.read_text()

    @property
    def password(self):
        return re.search(r"Password: (\S+)", self.output)[1]

    def wait_for_output(self, text):
        wait_for(lambda: text in self.output or self.process.poll() is not None, seconds=240)
        assert text in self.output, self.output

    def request(self, path, body=None, *, token=None, method=None, headers=None):
        """GET, or POST `body` as JSON. Redirects are not followed."""
        headers = {"Content-Type": "application/json", **(headers or {})}
        if token:
            headers["Authorization"] = f"Bearer {token}"
        data = None if body is None else json.dumps(body)
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method or ("POST" if data else "GET"), path, data, headers)
            response = connection.getresponse()
            names = {name.lower(): value for name, value in response.getheaders()}
            return Response(response.status, names, response.read())

    def is_healthy(self):
        try:
            return self.request("/healthz").status == 200
        except OSError:
            return False

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def find(self, name):
        """The main process of `web`, `worker`, `beat`, `keeper` or `postgres`, if it runs."""
        for process in self.descendants():
            with suppress(psutil.NoSuchProcess):
                words = [word.split("/")[-1].split(".")[-1] for word in process.cmdline()]
                if name in words[:5]:
                    return process
        return None

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()


class Installation:
    """Change `env`, `command` or `popen_options` before running anything, to vary it."""

    def __init__(self, folder):
        self.folder = folder
        self.data_dir = folder / "data"
        self.command = [sys.executable, str(ROOT / "manage.py")]
        self.env = {}
        self.popen_options = {}
        self.started = []

    def _options(self):
        env = os.environ | {"RAMS_DATA_DIR": str(self.data_dir)} | self.env
        return {"cwd": self.folder, "env": env, "stdin": subprocess.DEVNULL, **self.popen_options}

    def run(self, *arguments, check=True):
        """Run a command to its end. No command may ever print a traceback."""
        command = [*self.command, *map(str, arguments)]
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=240, **self._options()
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert not check or done.returncode == 0, done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def python(self, code):
        """Run code inside the installation, and return what it prints."""
        return self.run("shell", "--no-imports", "--command", code).stdout.strip()

    def start(self, *arguments, port=None):
        log = self.folder / f"output-{len(self.started)}.log"
        command = [*self.command, *map(str, arguments), *([f"--port={port}"] if port else [])]
        with log.open("w") as file:
            process = subprocess.Popen(
                command, stdout=file, stderr=file, start_new_session=True, **self._options()
            )
        self.started.append(Running(process, log, port))
        return self.started[-1]

    def up(self, *arguments, port=None):
        """Start `rams up` on a free port, and wait until it serves."""
        running = self.start("up", *arguments, port=port or free_port())
        running.wait_for_output(running.url)
        return running


@contextmanager
def scratch_installation():
    with tempfile.TemporaryDirectory(prefix="rams-") as folder:
        installation = Installation(Path(folder).resolve())
        try:
            yield installation
        finally:
            for running in reversed(installation.started):
                running.stop()
                print(running.output)  # pytest shows it if the test has failed.


@pytest.fixture
def new_rams():
    """An installation whose data folder does not exist yet."""
    with scratch_installation() as installation:
        yield installation


@pytest.fixture
def rams(new_rams, migrated_data_dir):
    """An installation with an empty database: `rams.up()`, `rams.run(…)`, `rams.json(…)`."""
    copy_data(migrated_data_dir, new_rams.data_dir)
    return new_rams
