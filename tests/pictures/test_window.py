"""The window, on a virtual screen."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import ImageGrab


@pytest.fixture
def screen():
    """The environment of a display of this test's own."""
    # Without -noreset, the server restarts each time xdotool leaves, and turns away a window just then.
    command = ["Xvfb", "-noreset", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1000x900x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}"}
        server.terminate()


@pytest.mark.needs("Xvfb", "xdotool")
@pytest.mark.slow
def test_keys_step_through_the_pareto_set(column_picture, campaign, screen):
    def xdotool(*arguments):
        return subprocess.run(["xdotool", *arguments], env=screen, capture_output=True, text=True).stdout

    def has_scale_bar():
        corner = ImageGrab.grab((650, 0, 800, 60), xdisplay=screen["DISPLAY"]).convert("L")
        return 30 < (np.asarray(corner) < 70).sum(axis=1).max() < 150

    def wait_for(trial, display):
        title = ""
        while title != f"lattice-opt: {trial.design} ({display})" or not has_scale_bar():
            assert show.poll() is None
            time.sleep(0.2)
            title = xdotool("search", "--onlyvisible", "--name", "lattice-opt: ", "getwindowname").strip()

    front = campaign.pareto_set
    assert len(front) > 2
    command = [sys.executable, "-m", "lattice_opt", "show", str(campaign.folder), "--pareto"]
    with subprocess.Popen(command, env=screen) as show:
        try:
            wait_for(front[0], "cells")
            xdotool("mousemove", "400", "400")
            for keys, trial, display in (
                (["Right"], front[1], "cells"),
                (["m", "f"], front[1], "mode 1, forces"),
                (["s"], front[1], "stress"),
                (["c", "t", "Home", "Left"], front[-1], "cells, to scale"),
            ):
                xdotool("key", *keys)
                wait_for(trial, display)
            xdotool("key", "q")
            assert show.wait() == 0
        finally:
            show.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_message_points_to_out(cli, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    refused = cli("show", "face:A")
    assert refused.status == 1
    assert "--out picture.png" in refused.messages
