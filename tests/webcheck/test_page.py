"""The second checker's page, opened from a file in a real browser with no network."""

import hashlib
import json
import shutil
from pathlib import Path

import msgpack
import pytest

from prover import webpage

playwright = pytest.importorskip("playwright.sync_api")

ROOT = Path(__file__).parents[2]
LORENZ = ROOT / "tests/frozen/v1/lorenz-frame.msgpack"
GALERKIN = ROOT / "tests/frozen/v1/linear-galerkin.msgpack"
MESH = ROOT / "certificates/oregonator.msgpack"
PATIENCE = 120_000


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("chromium is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()


@pytest.fixture
def page(browser, tmp_path):
    path = tmp_path / "check.html"
    path.write_text(webpage.page(), encoding="utf-8")
    context = browser.new_context(offline=True)
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    context.close()
    assert errors == []
    assert [url for url in requests if not url.startswith("blob:")] == [path.as_uri()]


def choose(page, files):
    uploads = [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()]
    page.set_input_files("#files", uploads)


def finished(page, index):
    card = page.locator("article").nth(index)
    card.locator(".statement div").first.wait_for()
    return card


def changed(change):
    certificate = msgpack.unpackb(LORENZ.read_bytes())
    change(certificate)
    return msgpack.packb(certificate)


def test_each_file_gets_its_own_verdict_and_hash(page):
    files = {
        "junk": b"junk",
        "galerkin": GALERKIN.read_bytes(),
        "forged": changed(lambda forged: forged["system"]["parameters"].update(sigma="11")),
        "lorenz": LORENZ.read_bytes(),
    }
    choose(page, files)
    verdicts = ["malformed", "not supported", "not proved", "proved"]
    for index, (data, verdict) in enumerate(zip(files.values(), verdicts, strict=True)):
        card = finished(page, index)
        assert card.locator(".verdict").text_content() == verdict
        assert card.locator(".hash").text_content() == hashlib.sha256(data).hexdigest()
    assert "x' = sigma*(y - x)" in card.inner_text()
    assert json.loads(card.locator(".json .text").text_content())["stability"] == "unstable"


def test_a_dropped_file_is_checked(page):
    transfer = page.evaluate_handle(
        """bytes => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], "dropped.msgpack"));
            return transfer;
        }""",
        list(LORENZ.read_bytes()),
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": transfer})
    assert finished(page, 0).get_attribute("data-verdict") == "proved"


def test_a_long_check_shows_progress_and_can_be_cancelled(page):
    # The page itself clicks at the first piece, so the test does not race the proof.
    page.evaluate(
        """() => new MutationObserver((_, observer) => {
            if (!document.querySelector(".step").textContent.includes("piece")) return;
            observer.disconnect();
            document.querySelector(".cancel").click();
        }).observe(document.querySelector("#results"), { childList: true, subtree: true })"""
    )
    choose(page, {"long": MESH.read_bytes(), "next": LORENZ.read_bytes()})
    assert finished(page, 1).get_attribute("data-verdict") == "proved"
    cancelled = finished(page, 0)
    assert cancelled.get_attribute("data-verdict") == "cancelled"
    assert cancelled.locator(".step").text_content().startswith("the orbit, piece 1 of ")


def test_text_stays_text_and_symbols_stay_distinct(page):
    markup = "<img src=x onerror=alert(1)>"

    def relabel(certificate):
        certificate["version"] = 2
        certificate["system"]["model"] = {"name": markup + "\u202e\nStability: stable"}
        certificate["system"]["parameters"].update(T="1", T1="2", R="3")

    choose(page, {markup: changed(relabel)})
    card = finished(page, 0)
    lines = card.locator(".statement div").all_text_contents()
    assert page.locator("img").count() == 0
    assert card.locator(".name").text_content() == markup
    assert any(markup + "\\u{202e}" in line for line in lines)
    assert [line for line in lines if line.startswith("Stability")] == ["Stability: unstable"]
    assert "has a periodic orbit gamma of least period T2." in lines
    assert any(line.startswith("R1[1,1] in") for line in lines)


def test_limits_can_be_changed_and_a_bad_one_is_explained(page):
    page.get_by_text("Raise a limit").click()
    page.fill("#limits", "wrok=1")
    choose(page, {"lorenz": LORENZ.read_bytes()})
    assert "wrok=1" in page.inner_text("#complaint")
    page.fill("#limits", "dimension=2")
    choose(page, {"lorenz": LORENZ.read_bytes()})
    assert "past the limit of 2" in finished(page, 0).inner_text()


def test_nothing_overflows_a_narrow_screen(page):
    page.set_viewport_size({"width": 320, "height": 640})
    choose(page, {"long-name-" * 12: LORENZ.read_bytes()})
    finished(page, 0)
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_a_packaged_copy_of_the_modules_gives_the_same_page(tmp_path, monkeypatch):
    expected = webpage.page()
    left_out = shutil.ignore_patterns("node_modules", "tests")
    shutil.copytree(ROOT / "webcheck", tmp_path / "prover/webcheck", ignore=left_out)
    monkeypatch.setattr(webpage, "__file__", str(tmp_path / "prover/webpage.py"))
    assert webpage.page() == expected
