"""The page on a phone, under real touches."""

import pytest

pytestmark = pytest.mark.needs("chromium")

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
CUT_OFF = """() => [...document.querySelectorAll(".chart, .chart text")].filter((node) => {
    const { left, right, width } = node.getBoundingClientRect();
    const chart = node.closest(".chart").getBoundingClientRect();
    return width && (left < chart.left - 1 || right > Math.min(chart.right + 1, 390));
}).map((node) => node.textContent)"""
BROKEN_FIGURES = r"""() => [...document.querySelectorAll("p, small, figcaption, td")].flatMap((node) => {
    const walker = document.createTreeWalker(node, NodeFilter.SHOW_TEXT);
    const broken = [];
    while (walker.nextNode()) {
        for (const found of walker.currentNode.data.matchAll(/\d[\d.]*( (µN|mN|MPa|µm)|%)?/g)) {
            const range = new Range();
            range.setStart(walker.currentNode, found.index);
            range.setEnd(walker.currentNode, found.index + found[0].length);
            if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) broken.push(found[0]);
        }
    }
    return broken;
})"""


def middle_of(page, selector):
    page.evaluate(
        "(selector) => document.querySelector(selector).scrollIntoView({block: 'center'})", selector
    )
    page.evaluate(FRAMES)
    box = page.locator(selector).first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def swipe(page, selector, *moves):
    """Each finger starts near the element's middle, and makes its move in pixels."""
    x, y = middle_of(page, selector)
    before = page.evaluate("scrollY")
    session = page.context.new_cdp_session(page)
    # The finger rests at the end, so that the page does not fly on.
    for step, share in enumerate((0, 0.05, 0.3, 0.6, 1, 1)):
        points = [
            {"x": x + 40 * finger + share * across, "y": y + share * down, "id": finger}
            for finger, (across, down) in enumerate(moves)
        ]
        session.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": points}
        )
        page.evaluate(FRAMES)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.evaluate(FRAMES)
    return page.evaluate("scrollY") - before


def test_nothing_is_cut_off_and_no_figure_is_broken(limited, open_report):
    page = open_report(limited, **PHONE)
    assert page.locator("#influence .chart").count() > 2
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.evaluate(CUT_OFF) == []
    assert page.is_visible(".for-touch")
    for width in range(120, 390, 30):
        page.evaluate(f"document.querySelectorAll('section > p').forEach((p) => p.style.width = '{width}px')")
        assert page.evaluate(BROKEN_FIGURES) == []


def test_a_swipe_scrolls_and_only_two_fingers_zoom(limited, open_report):
    page = open_report(limited, charts=False, **PHONE)
    view = page.evaluate("lattice.view")
    assert swipe(page, "#lattice", (100, 10)) == 0
    turned = view | {"azimuth": view["azimuth"] - 50}
    assert page.evaluate("lattice.view") == pytest.approx(turned)
    swipe(page, "#lattice", (-20, 0), (20, 0))
    zoomed = turned | {"zoom": 2}
    assert page.evaluate("lattice.view") == pytest.approx(zoomed)
    assert swipe(page, "#lattice", (20, -150)) > 100
    assert page.evaluate("lattice.view") == pytest.approx(zoomed)

    page.evaluate("drawChart(byId('front-1'))")
    ranges = "['xaxis', 'yaxis'].map((axis) => byId('front-1').layout[axis].range)"
    before = page.evaluate(ranges)
    assert swipe(page, "#front-1 .point", (40, -150)) > 100
    assert page.evaluate(ranges) == before
    assert page.is_hidden("#sheet")


def test_a_tap_opens_the_design_over_the_page_which_stays_where_it_is(limited, open_report):
    page = open_report(limited, **PHONE)
    # The second of the points that miss a requirement is trial 4.
    for selector, number in {
        ".trials [data-design='9'] td": 9,
        "#convergence-2 .point:nth-child(2)": 4,
    }.items():
        tapped = middle_of(page, selector)
        before = page.locator(selector).first.bounding_box()
        page.touchscreen.tap(*tapped)
        page.wait_for_selector("#sheet[open]")
        assert page.inner_text("#sheet #design-code") == limited.trial(number).design
        canvas = page.locator("#lattice").bounding_box()
        assert 0 < canvas["y"] < 844 - canvas["height"]
        page.get_by_role("button", name="Close").tap()
        page.wait_for_selector("#viewer-place #viewer")
        page.evaluate(FRAMES)
        assert page.locator(selector).first.bounding_box() == pytest.approx(before, abs=1)
