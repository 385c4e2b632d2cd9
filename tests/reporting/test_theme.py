"""The dark theme: its contrast, its switch, and paper."""

import re

import numpy as np
import pytest

from lattice_opt.outputs.pictures.palette import GREY, SERIES, rgb
from lattice_opt.outputs.report.theme import DARK, MAP_DIVERGING, MAP_SEQUENTIAL, PAGE_COLOURS, key_colours

# The page's background, a chart's, a tile of the site map, and the platen on the canvas.
COLOURS = """() => [
    getComputedStyle(document.body).backgroundColor,
    document.querySelector(".chart .main-svg").style.backgroundColor,
    document.querySelector("[data-map=reference] polygon").getAttribute("fill"),
    lattice.colours.platen,
]"""
LIGHT_COLOURS = ["rgb(255, 255, 255)", "rgb(255, 255, 255)", "#98a2ad", "#e9edf1"]
DARK_COLOURS = ["rgb(20, 24, 30)", "rgb(20, 24, 30)", "#8b96a3", "#232a34"]


def contrast(*colours):
    """The ratio of WCAG 2, which asks for 4.5 for text and 3 for graphics."""
    channels = np.array([rgb(each) if isinstance(each, str) else np.divide(each, 255) for each in colours])
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    luminances = linear @ [0.2126, 0.7152, 0.0722] + 0.05
    return luminances.max() / luminances.min()


@pytest.mark.parametrize("theme", [0, 1], ids=["light", "dark"])
def test_text_can_be_read_on_every_background(theme):
    assert contrast("#000000", "#ffffff") == pytest.approx(21)
    colours = {name: pair[theme] for name, pair in PAGE_COLOURS.items()}
    for text in ("ink", "muted", "link", "alarm"):
        for background in ("paper", "wash", "line", "notice", "chosen"):
            assert contrast(colours[text], colours[background]) >= 4.5, (text, background)
    for tile in (*MAP_DIVERGING, *MAP_SEQUENTIAL, PAGE_COLOURS["pareto"][0]):
        assert contrast(colours["ink"], DARK[tile] if theme else tile) >= 4.5, tile


def test_curves_and_the_key_stand_out_on_dark_paper():
    paper = PAGE_COLOURS["paper"][1]
    assert min(contrast(DARK[colour], paper) for colour in (GREY, *SERIES)) >= 4.5
    along_key = [contrast(colour, paper) for colour in key_colours()["dark"]]
    assert along_key[0] >= 3
    assert along_key == sorted(along_key)


@pytest.mark.needs("chromium")
def test_the_theme_follows_the_system_until_it_is_switched_and_prints_light(made_up, open_report):
    campaign = made_up("lattice = { sites = [1, 1], layers = 1 }", lambda trial: {"pc": trial.number}, 2)
    page = open_report(campaign, color_scheme="dark")
    page.wait_for_function("() => lattice.colours")
    assert page.evaluate(COLOURS) == DARK_COLOURS
    drawn = page.evaluate("JSON.stringify([...chartNodes].map((node) => [node.data, node.layout]))")
    assert not set(re.findall("#[0-9a-f]{6}", drawn)) & DARK.keys()

    # The browser lays out its pages as soon as the event has been handled.
    printed = page.evaluate(f"() => (dispatchEvent(new Event('beforeprint')), ({COLOURS})())")
    assert printed == LIGHT_COLOURS
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.evaluate(COLOURS) == DARK_COLOURS

    page.get_by_role("switch", checked=True).click()
    assert page.evaluate(COLOURS) == LIGHT_COLOURS
    page.reload()
    assert page.evaluate("theme.name") == "light"
    page.get_by_role("switch", checked=False).click()
    page.emulate_media(color_scheme="light")
    page.wait_for_function("() => theme.name === 'light'")
