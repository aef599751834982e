"""The manual's Python examples run, its links lead somewhere, and it lists the public names."""

import re
import runpy

import pytest

import sppy_isone
import sppy_isone.market
from tests.support import ROOT, shared

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = {
    f"{page.stem}-{number}": code
    for page in PAGES
    if page.stem != "tutorial"  # Its steps build on each other, so test_tutorial.py runs them in order.
    for number, code in enumerate(re.findall(r"^```python\n(.*?)^```$", page.read_text(), re.S | re.M), 1)
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_runs(name, tmp_path, monkeypatch, capsys):
    code = EXAMPLES[name]
    reads_shared = "../shared" in code
    if reads_shared:
        shared("data")
    monkeypatch.chdir(ROOT if reads_shared else tmp_path)
    names = {"__name__": "__main__"}
    exec(code, names)
    assert capsys.readouterr().out or any(tmp_path.iterdir()) or names["case"].scenarios


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text(), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


def test_every_public_name_exists_and_is_listed():
    listed = (ROOT / "docs" / "python-api.md").read_text()
    for package in (sppy_isone, sppy_isone.market):
        for name in package.__all__:
            assert getattr(package, name).__name__ == name
            assert f"`{name}" in listed


def test_the_architecture_page_names_every_package():
    page = (ROOT / "docs" / "architecture.md").read_text()
    packages = [path.parent.name for path in (ROOT / "sppy_isone").glob("*/__init__.py")]
    assert [name for name in packages if f"`{name}/`" not in page] == []


def test_the_equipment_page_follows_the_declarations():
    script = runpy.run_path(str(ROOT / "runs" / "equipment_page.py"))
    assert script["PAGE"].read_text() == script["page"](), "run python runs/equipment_page.py"
