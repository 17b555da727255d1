"""The HTML report in a real browser, with the network off."""

import shutil

import pytest

from checker import __version__, verify

QUIET = "gpu quic background-networking component-update sync"


@pytest.fixture(scope="module")
def browser(program, missing):
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("playwright")
    path, flags = program("chromium"), ["--no-first-run", *(f"--disable-{feature}" for feature in QUIET.split())]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def opened(browser, floqcert, tmp_path):
    """Open a report. Afterwards, the page must have fetched nothing and logged no error."""
    context, complaints, file = browser.new_context(offline=True), [], tmp_path / "report.html"

    def run(*certificates):
        assert floqcert("report", *certificates, "-o", file)[0] == 0
        page = context.new_page()
        page.on("console", lambda message: message.type != "error" or complaints.append(message))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(complaint))
        page.on("request", lambda request: request.url == file.as_uri() or complaints.append(request.url))
        page.goto(file.as_uri())
        return page

    yield run
    context.close()
    assert complaints == []


def picture(canvas):
    return canvas.evaluate("canvas => canvas.toDataURL()")


def painted_share(canvas):
    return canvas.evaluate(
        """canvas => {
            const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
            return (4 * data.filter((value, i) => i % 4 === 3 && value).length) / data.length;
        }"""
    )


def test_the_view_rotates_and_resets(opened, certificate):
    page = opened(certificate("zeta3"))
    text = page.inner_text("body")
    assert verify(certificate("zeta3")).sha256 in text and "python -I -m checker zeta3.msgpack" in text
    assert "4.532840719618298" in text and "unstable, non-orientable" in text and "N3" in text
    canvas = page.locator("canvas")
    canvas.scroll_into_view_if_needed()
    seen, share, box = [picture(canvas)], painted_share(canvas), canvas.bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 300)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 320)
    page.mouse.up()
    seen.append(picture(canvas))
    page.mouse.move(box["x"] + 200, box["y"] + 200)
    assert picture(canvas) == seen[-1]
    for key in ("ArrowLeft", "+"):
        canvas.press(key)
        seen.append(picture(canvas))
    assert len(set(seen)) == 4
    page.get_by_role("button").click()
    assert painted_share(canvas) == pytest.approx(share, rel=0.02)
    for switch in page.get_by_role("checkbox").all():
        switch.uncheck()
    assert 0 < painted_share(canvas) < share / 3


def test_several_theorems_fit_a_narrow_screen(opened, certificate):
    page = opened(*map(certificate, ["circle", "duffing", "awkward", "large"]))
    page.set_viewport_size({"width": 400, "height": 800})
    assert [painted_share(canvas) > 0.005 for canvas in page.locator("canvas").all()] == [True] * 4
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_a_file_name_stays_text(opened, certificate, tmp_path):
    name = '"><img src=x onerror=alert(1)><script>&amp;.msgpack'
    page = opened(shutil.copy(certificate("forced"), tmp_path / name))
    assert name in page.inner_text("h1") and name in page.title()
    assert page.locator("img").count() == 0 and page.locator("script").count() == 1


def test_the_page_depends_only_on_the_certificate(floqcert, certificate, tmp_path):
    floqcert("report", certificate("zeta3"), "-o", tmp_path / "a.html")
    floqcert("report", shutil.copy(certificate("zeta3"), tmp_path), "-o", tmp_path / "b.html")
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()


def test_a_narrow_window_breaks_no_number(opened, certificate):
    page = opened(*map(certificate, ["duffing", "awkward", "tiny"]))
    page.set_viewport_size({"width": 300, "height": 800})
    lines_of_each_number = page.evaluate(
        r"""() => {
            const texts = document.createTreeWalker(document.querySelector("body"), NodeFilter.SHOW_TEXT), counts = [];
            while (texts.nextNode()) {
                for (const match of texts.currentNode.data.matchAll(/-?\d+\.\d+(e[-+]?\d+)?/g)) {
                    const range = new Range();
                    range.setStart(texts.currentNode, match.index);
                    range.setEnd(texts.currentNode, match.index + match[0].length);
                    counts.push(range.getClientRects().length);
                }
            }
            return counts;
        }"""
    )
    assert len(lines_of_each_number) > 100 and max(lines_of_each_number) == 1


def test_no_axis_crosses_a_label(opened, certificate):
    page = opened(certificate("lorenz"))
    crossings = page.evaluate(
        """() => {
            const scene = JSON.parse(document.querySelector("figure").dataset.scene), counts = [];
            for (let turn = 0; turn < 40; turn++) {
                const [right, up] = camera(85 - 4.3 * turn, 37 * turn), boxes = [], points = [];
                let pen;
                paintAxes({
                    measureText: (text) => ({ width: 7 * text.length }),
                    fillText: (text, x, y) => boxes.push([x, y, 3.5 * text.length]),
                    moveTo: (...to) => (pen = to),
                    lineTo: (...to) => {
                        for (let k = 0; k <= 200; k++) points.push(pen.map((p, i) => p + (k / 200) * (to[i] - p)));
                    },
                    beginPath() {}, stroke() {},
                }, scene, (point) => [300 * dot(point, right), -300 * dot(point, up)]);
                const crossed = ([x, y, half]) =>
                    points.some(([a, b]) => Math.abs(a - x) < half && Math.abs(b - y) < 7);
                counts.push([boxes.length, boxes.filter(crossed).length]);
            }
            return counts;
        }"""
    )
    assert all(labels >= 5 and crossed == 0 for labels, crossed in crossings)


def test_the_theorems_symbols_differ_from_the_systems_names(opened, certificate):
    text = opened(certificate("clash")).inner_text("body").replace("\N{COMBINING TILDE}", "~")
    assert "T = 2" in text and "orbit γ~ of least period T~" in text and "Φ~(t~) = Q~(t~) exp(R~ t~)" in text
    assert "The phase response" in text and f"floqcert {__version__}" in text
