"""How long a campaign's report and picture take to write, and how long the report takes to open.

python -m benchmarks.report [FOLDER]

With no folder it first runs designs/min_buckling.toml. Opening needs Chromium, and is measured beside a page
that holds nothing but plotly.js.
"""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright
from plotly.offline import get_plotlyjs

import lattice_opt
from lattice_opt.outputs.answer.answer import answer_of
from lattice_opt.outputs.answer.picture import save_best_picture
from lattice_opt.outputs.report.page import write_report

REPEATS = 5
# The browser's clock a frame after a condition holds, when the result is on the screen.
WHEN = """() => new Promise((done) => {
    const finish = () => done(performance.now());
    const look = () => requestAnimationFrame((CONDITION) ? finish : look);
    look();
})"""
DESIGN_DRAWN = "document.getElementById('lattice')?.hasAttribute('width')"
CHART_DRAWN = f"{DESIGN_DRAWN} && document.querySelector('.chart').on"
TURN = """() => {
    const start = performance.now();
    for (let frame = 0; frame < 20; frame++) {
        lattice.view.azimuth += 5;
        lattice.paint();
        lattice.context.getImageData(0, 0, 1, 1);
    }
    return (performance.now() - start) / 20;
}"""


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def opening_seconds(browser: Browser, path: Path, condition: str) -> float:
    """In a new context each time, so that nothing is cached."""
    times = []
    for _ in range(REPEATS):
        with browser.new_context(viewport={"width": 1440, "height": 900}, offline=True) as context:
            page = context.new_page()
            page.goto(path.as_uri(), wait_until="commit")
            times.append(page.evaluate(WHEN.replace("CONDITION", condition)) / 1000)
    return median(times)


def main(folders: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        paper = Path(__file__).parents[1] / "designs/min_buckling.toml"
        campaign = lattice_opt.status(folders[0]) if folders else lattice_opt.run(paper, scratch)
        report, bare, picture = (Path(scratch, name) for name in ("report.html", "bare.html", "best.png"))
        answer = answer_of(campaign)  # Loading the solver is no part of drawing.
        writing = median(seconds(lambda: write_report(campaign, report)) for _ in range(REPEATS))
        drawing = median(
            seconds(lambda: save_best_picture(campaign, answer, picture)) for _ in range(REPEATS)
        )
        print(f"{len(campaign.trials)} trials: report.html is {report.stat().st_size / 1e6:.2f} MB")
        print(f"writing report.html {writing:.2f} s, best.png {drawing:.2f} s", flush=True)

        bare.write_text(f'<meta charset="utf-8"><script>{get_plotlyjs()}</script>', encoding="utf-8")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        floor = opening_seconds(browser, bare, "window.Plotly")
        design, whole = (opening_seconds(browser, report, each) for each in (DESIGN_DRAWN, CHART_DRAWN))
        print(f"opening: the design {design:.2f} s, the first chart too {whole:.2f} s")
        print(f"plotly.js alone {floor:.2f} s, ratio {whole / floor:.1f}")
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(report.as_uri())
        print(f"turning the design {page.evaluate(TURN):.0f} ms a frame")


if __name__ == "__main__":
    main(sys.argv[1:])
