"""The page in Firefox, which is driven over WebDriver BiDi, since Playwright needs a build of its own."""

import json
import os
import re
import subprocess
from itertools import count
from threading import Thread

import pytest
from websockets.sync.client import connect

from lattice_opt.outputs.report.page import write_report

pytestmark = [pytest.mark.needs("firefox-esr"), pytest.mark.slow]

PAD = """
lattice = { sites = [2, 1], layers = 1 }
goal = { maximize = ["failure_load"] }
material = { yield_stress = "20 MPa" }
"""
PREFERENCES = {
    # With no names resolved and no proxy, none of Firefox's own services can reach the network.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    # The system's theme is dark.
    "layout.css.prefers-color-scheme.content-override": 0,
}


class Tab:
    """Whatever the page logs, errors too, is kept in `faults`."""

    def __init__(self, socket):
        self._socket = socket
        self._numbers = count(1)
        self.faults = []
        self._send("session.new", capabilities={})
        self._send("session.subscribe", events=["log.entryAdded"])
        self._context = self._send("browsingContext.create", type="tab")["context"]

    def _send(self, method, **parameters):
        self._socket.send(json.dumps({"id": next(self._numbers), "method": method, "params": parameters}))
        while (message := json.loads(self._socket.recv()))["type"] == "event":
            self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def command(self, method, **parameters):
        return self._send(method, context=self._context, **parameters)

    def open(self, path, width, height):
        self.command("browsingContext.setViewport", viewport={"width": width, "height": height})
        self.command("browsingContext.navigate", url=path.as_uri(), wait="complete")
        self.evaluate("chartNodes.forEach(drawChart)")

    def evaluate(self, expression):
        """Its value, once the page has been painted."""
        painted = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        script = f"{painted}.then(() => JSON.stringify(({expression}) ?? null))"
        reply = self._send(
            "script.evaluate", expression=script, target={"context": self._context}, awaitPromise=True
        )
        assert reply["type"] == "success", reply
        return json.loads(reply["result"]["value"])

    def box(self, selector):
        return self.evaluate(f"document.querySelector({selector!r}).getBoundingClientRect()")

    def press(self, selector, drag=0):
        """Clicks the element's middle, or drags it to the right by some pixels. Gives its box."""
        self.evaluate(f"document.querySelector({selector!r}).scrollIntoView({{ block: 'center' }})")
        box = self.box(selector)
        middle = {"x": round(box["x"] + box["width"] / 2), "y": round(box["y"] + box["height"] / 2)}
        actions = [
            {"type": "pointerMove", **middle},
            {"type": "pointerDown", "button": 0},
            *[{"type": "pointerMove", "origin": "pointer", "x": drag, "y": 0}] * bool(drag),
            {"type": "pointerUp", "button": 0},
        ]
        self.command("input.performActions", actions=[{"type": "pointer", "id": "mouse", "actions": actions}])
        return box


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    profile = tmp_path_factory.mktemp("firefox")
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = ["firefox-esr", "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
    environment = {"PATH": os.environ["PATH"], "HOME": str(profile), "MOZ_CRASHREPORTER_DISABLE": "1"}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as firefox:
        try:
            announced = (re.search(r"listening on (ws://\S+)", line) for line in firefox.stderr)
            address = next(filter(None, announced), None)
            assert address, "Firefox ended before it could be driven"
            # Firefox would stall once its messages had filled the pipe.
            Thread(target=firefox.stderr.read, daemon=True).start()
            with connect(
                f"{address[1]}/session", proxy=None, max_size=None, open_timeout=None, ping_interval=None
            ) as socket:
                yield Tab(socket)
        finally:
            firefox.terminate()
            firefox.wait()


def test_the_stress_view_turns_and_changes_its_theme(evaluated, tab, tmp_path):
    write_report(evaluated(PAD, 3), tmp_path / "report.html")
    tab.open(tmp_path / "report.html", 1440, 900)
    tab.press("[data-display=stress]")
    assert tab.evaluate("byId('design-mark').innerText").startswith("Worst strut, ringed: row 1, site")
    azimuth = tab.evaluate("lattice.view.azimuth")
    tab.press("#lattice", drag=60)
    assert tab.evaluate("lattice.view.azimuth") == pytest.approx(azimuth - 30)

    ringed = (
        "[...lattice.context.getImageData(...lattice.camera().place(lattice.scene.mark.point), 1, 1).data]"
    )
    paper = "document.querySelector('.chart .main-svg').style.backgroundColor"
    assert tab.evaluate(ringed) == [*tab.evaluate("data.colours.dark.at(-1)"), 255]
    assert tab.evaluate(paper) == "rgb(20, 24, 30)"
    tab.press("#theme-switch")
    assert tab.evaluate(ringed) == [0x5C, 0x11, 0x58, 255]
    assert tab.evaluate(paper) == "rgb(255, 255, 255)"
    assert tab.faults == []


def test_at_a_phones_width_the_charts_fit_and_a_design_opens_over_the_page(limited, tab, tmp_path):
    write_report(limited, tmp_path / "report.html")
    tab.open(tmp_path / "report.html", 390, 844)
    rights = tab.evaluate(
        "[...document.querySelectorAll('.main-svg')].map((svg) => svg.getBoundingClientRect().right)"
    )
    assert 350 < min(rights) <= max(rights) <= 390
    assert tab.evaluate("document.documentElement.scrollWidth") <= 390
    for selector, number in {
        ".trials [data-design='9'] td": 9,
        "#convergence-2 .point:nth-child(2)": 4,
    }.items():
        before = tab.press(selector)
        assert tab.evaluate("sheet.querySelector('#design-code').innerText") == limited.trial(number).design
        tab.press("#sheet form button")
        assert not tab.evaluate("sheet.open")
        assert tab.box(selector)["y"] == pytest.approx(before["y"], abs=1)
    assert tab.faults == []
