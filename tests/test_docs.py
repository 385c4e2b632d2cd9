import re
from pathlib import Path

import pytest

from lattice_opt.config.loading import parse_design_file
from lattice_opt.config.tables import FileTables
from lattice_opt.domain.conditions import TABLES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, *pages):
    pattern = rf"^```{language}\n(.*?)^```"
    return [text for page in pages for text in re.findall(pattern, page.read_text("utf-8"), re.S | re.M)]


@pytest.mark.parametrize("text", blocks("toml", *PAGES))
def test_every_design_file_in_the_docs_is_valid(text):
    assert parse_design_file(text).goal.objectives


@pytest.mark.parametrize(
    "code", blocks("python", ROOT / "docs/python.md"), ids=["commands", "sweep", "evaluator"]
)
@pytest.mark.slow
def test_the_python_examples_run(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert re.search("(face|edge):[A-D]", capsys.readouterr().out)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("table", ["lattice", *TABLES, "goal", "search"])
def test_every_key_is_in_the_manual(table):
    manual = (ROOT / "docs/design-files.md").read_text("utf-8")
    fields = type(getattr(FileTables(goal={}), table)).model_fields
    assert [key for key in fields if f"`{table}.{key}`" not in manual] == []


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in PAGES) < 20_000
