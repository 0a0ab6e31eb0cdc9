import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.installation import free_port, living

COUNT_USERS = "from fracas.models.people import User; print(User.objects.count())"
FORGET_A_MIGRATION = """
from django.core.management import call_command
call_command("migrate", "sessions", "zero", no_backup=True, verbosity=0)
"""


@pytest.mark.parametrize(
    "arguments",
    [["--version"], ["help"], ["shell", "--help"], ["makemigrations", "--check", "--dry-run"]],
    ids=" ".join,
)
def test_a_command_that_needs_no_database_leaves_the_data_folder_alone(new_rams, arguments):
    done = new_rams.run(*arguments)
    assert done.stdout
    assert done.stderr == ""
    assert not new_rams.data_dir.exists()


def test_calc_needs_neither_database_nor_data_folder(new_rams):
    (new_rams.folder / "input.json").write_text('{"exposure": 100, "failures": 2}')
    assert new_rams.json("calc", "mtbf", "input.json")["mtbf"] == 50
    assert not new_rams.data_dir.exists()


def test_commands_started_together_on_a_new_folder_set_it_up_once(new_rams):
    def count_users(_):
        return new_rams.run("shell", "--no-imports", "--command", COUNT_USERS)

    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(count_users, range(3)))
    assert [run.stdout for run in runs] == ["0\n"] * 3
    assert sorted(run.stderr for run in runs) == ["", "", "Setting up a new database…\n"]
    assert not (new_rams.data_dir / "postgres/postmaster.pid").exists()


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("RAMS_TIME_ZONE", "Mars/Olympus", "RAMS_TIME_ZONE is 'Mars/Olympus'"),
        ("DATABASE_URL", "sqlite:///rams.db", "DATABASE_URL must look like"),
        ("DATABASE_URL", "postgres://a:secret@127.0.0.1:{port}/b", "Cannot connect to the data"),
        ("RAMS_DATA_DIR", "{folder}/file/data", "Cannot use the data folder"),
    ],
)
def test_a_mistake_in_the_environment_gets_a_message(new_rams, name, value, message):
    (new_rams.folder / "file").touch()
    new_rams.env["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{free_port()}/0"
    new_rams.env[name] = value.format(port=free_port(), folder=new_rams.folder)
    done = new_rams.run("showmigrations", check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr
    assert "secret" not in done.stderr


def test_with_json_a_mistake_in_the_environment_is_also_the_answer(new_rams):
    new_rams.env["RAMS_TIME_ZONE"] = "Nowhere"
    done = new_rams.run("recompute", "--json", check=False)
    assert "RAMS_TIME_ZONE" in json.loads(done.stdout)["error"]


def test_an_external_database_is_set_up_when_new_but_upgraded_only_on_request(rams, database_url):
    rams.env["DATABASE_URL"] = database_url
    rams.python(FORGET_A_MIGRATION)
    assert "Run `rams migrate`" in rams.run("clearsessions", check=False).stderr
    assert "The database is backed up in" in rams.run("migrate").stderr
    assert rams.run("clearsessions").stderr == ""


def test_ctrl_c_ends_a_command_quietly_and_stops_its_server(rams):
    code = "import time; print('started', flush=True); time.sleep(600)"
    command = rams.start("shell", "--no-imports", "--command", code)
    command.wait_for_output("started")
    processes = command.descendants()
    os.killpg(command.process.pid, signal.SIGINT)
    assert command.process.wait(60) == 130
    assert command.output == "started\n"
    assert processes
    assert living(processes) == []


def test_text_that_the_terminal_cannot_show_is_escaped(rams):
    rams.env |= {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    (rams.folder / "fleets.csv").write_text("name,unit\nNorth,furlongs\n")
    assert "\\u201cfurlongs" in rams.run("import_data", "fleets", "fleets.csv", check=False).stdout
