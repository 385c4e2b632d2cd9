"""The site that `make docs` builds, opened from the disk with no network."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.needs("chromium")

ROOT = Path(__file__).parent.parent


@pytest.fixture
def site(browser, tmp_path):
    build = Path(sys.executable).with_name("sphinx-build")
    subprocess.run([build, "--quiet", "--conf-dir", ROOT / "docs/site", ROOT, tmp_path], check=True)
    with browser.new_context(offline=True) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(0)
        page.on("request", lambda sent: sent.url.startswith(("file:", "data:")) or faults.append(sent.url))
        page.on("requestfailed", lambda sent: faults.append(sent.url))
        page.goto((tmp_path / "index.html").as_uri(), wait_until="networkidle")
        yield page
    assert faults == []


@pytest.mark.slow
def test_every_page_is_listed_in_the_manuals_order_and_the_reference_can_be_searched(site):
    listed = site.eval_on_selector_all(".sidebar-tree a", "(links) => links.map((link) => link.href)")
    names = [Path(url).stem for url in listed]
    manual = (ROOT / "README.md").read_text("utf-8").partition("\n## Manual")[2]
    in_order = list(dict.fromkeys(re.findall(r"\(docs/([\w-]+)\.md", manual)))
    assert in_order
    assert [name for name in names if name in in_order] == in_order
    assert {page.stem for page in (ROOT / "docs").glob("*.md")} <= set(names)

    search = site.url.replace("index.html", "search.html")
    for url in listed:
        site.goto(url)
    for words, wanted in (
        ("evaluate", "lattice_opt.evaluate"),
        ("tell_failed", "mixmobo_core.Optimizer.tell_failed"),
        ("write_deck", "fem.write_deck"),
        ("tile", "unitcells.tile"),
        ("homogenize", "Command line"),
    ):
        site.goto(f"{search}?q={words}")
        site.wait_for_function("() => /finished|not match/.test(Search.status?.innerText)")
        assert wanted in site.inner_text("#search-results")
