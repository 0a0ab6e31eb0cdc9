"""The reference pages name all that the product has, and nothing that it lacks."""

import re

import pytest
from django.core.management import BaseCommand, load_command_class
from drf_spectacular.generators import EndpointEnumerator

from analysis.calc.base import calculations
from analysis.systems.starting import from_rows, pasted_rows
from fracas.files.kind import kinds
from tests.support.manual.reading import PAGES, README, Page

ROOT = README.path.parent
MANUAL = "\n".join(page.text for page in PAGES)
FILES = (ROOT / "docs/files.md").read_text()
METHODS = [page for page in PAGES if page.path.parent.name == "methods"]


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_a_methods_page_gives_its_assumptions_and_source(method):
    assert {"Assumptions", "Source and departures"} <= set(method.headings)


def test_every_module_of_the_methods_is_named_by_a_page():
    pages = "".join(page.text for page in METHODS) + (ROOT / "docs/counting.md").read_text()
    named = {ROOT / path for path in re.findall(r"`(analysis/methods/[\w/.]+)`", pages)}
    modules = set((ROOT / "analysis/methods").rglob("[!_]*.py"))
    assert {path for path in named if not path.exists()} == set()
    unnamed = {path.name for path in modules if named.isdisjoint([path, *path.parents])}
    assert unnamed == {"arrays.py", "defaults.py", "messages.py"}


def test_every_calculation_has_an_example_with_its_answer():
    shown = "".join(
        block.text
        for page in PAGES
        for block in page.blocks
        if block.language == "console" and not block.is_exempt
    )
    assert set(calculations()) - set(re.findall(r"rams calc ([\w-]+)", shown)) == set()


def test_every_route_is_named():
    routes = {path for path, *_rest in EndpointEnumerator().get_api_endpoints()}
    words = {
        word
        for route in routes
        if route.startswith("/api/v1/") and "/calc/" not in route
        for word in re.findall(r"(?<=/)[\w-]+/", route.removeprefix("/api/v1"))
    }
    # The pages give a test's three lists by their import kinds' names.
    named = set(re.findall(r"[\w-]+/", MANUAL)) | {f"{one.replace('_', '-')}/" for one in kinds()}
    assert "failures/" in words
    assert words - named == set()


def test_the_table_of_kinds_has_each_ones_own_columns():
    rows = dict(re.findall(r"^\| `(\w+)` \| (\*\*.*?) \|", FILES, re.MULTILINE))
    assert "failures" in rows
    for name, cell in rows.items():
        kind, listed = kinds()[name], set(re.findall(r"\w+", cell.partition(", and ")[0])) - {"or"}
        required = {field.name for field in kind.fields if field.required} | set(kind.one_of)
        assert set(re.findall(r"\*\*(\w+)\*\*", cell)) == required, name
        assert listed <= set(kind.by_name), name
        assert all(f"`{column}`" in MANUAL for column in set(kind.by_name) - listed), name
    assert [name for name in kinds() if not re.search(f"[` ]{name}[` ]", MANUAL)] == []


@pytest.mark.parametrize(("command", "name"), [("import_data", "files"), ("add_user", "api")])
def test_a_commands_table_has_all_of_its_options(command, name):
    def options(one):
        return set(re.findall(r"--[\w-]+", one.create_parser("rams", command).format_usage()))

    own = load_command_class("fracas", command)
    page = (ROOT / f"docs/{name}.md").read_text()
    tabled = {
        option
        for cell in re.findall(r"^\| (`--.*?) \| ", page, re.MULTILINE)
        for option in re.findall(r"--[\w-]+", cell)
    }
    assert tabled == options(own) - options(BaseCommand()) - {"--skip-checks"}


def test_the_matrix_to_paste_is_read_as_two_blocks_in_parallel():
    [block] = [one for one in Page(ROOT / "docs/systems.md").blocks if one.language == "text"]
    diagram = from_rows(pasted_rows(block.text))
    assert {one["name"]: one["reliability"] for one in diagram["blocks"]} == {"A": 0.9, "B": 0.8}
    assert sorted(map("-".join, diagram["edges"])) == ["A-out", "B-out", "in-A", "in-B"]


@pytest.mark.parametrize("name", ["operators", "planners", "engineers", "administrators"])
def test_a_guide_names_only_what_the_site_shows(name):
    catalogue = (ROOT / "rams_site/locale/ko/LC_MESSAGES/django.po").read_text().lower()
    named = re.findall(r"\*\*(.+?)\*\*", (ROOT / f"docs/{name}.md").read_text())
    assert named
    assert [one for one in named if f'"{one.lower()}"' not in catalogue] == []


def test_the_layout_names_every_package_and_no_other():
    layout = (ROOT / "docs/architecture.md").read_text().split("```")[1]
    for top in ("rams_site", "fracas", "analysis"):
        section = re.search(rf"(?m)^{top}/.*\n((?: .*\n)+)", layout)[1]
        files = (ROOT / top).glob("*/**/*.p[yo]")
        folders = {path.relative_to(ROOT / top).parts[0] for path in files}
        assert set(re.findall(r"(\w+)/\s", section)) == folders - {"migrations"}
