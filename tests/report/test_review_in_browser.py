"""The report in Chromium, on screen and on paper."""

from base64 import b64decode
from io import BytesIO

import pytest
from browser import CHROMIUM, Browser
from pypdf import PdfReader
from review_models import PLANT, crowded_model, hostile_model

import relang

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

A4_TEXT_WIDTH = 680
STICKING_OUT = """[...document.querySelectorAll("%s")]
  .filter(e => e.getBoundingClientRect().right > document.documentElement.clientWidth + 1)
  .map(e => e.textContent.slice(0, 60))"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("profile"))
    yield started
    started.close()


@pytest.fixture(scope="module", params=["plant", "crowded", "hostile"])
def report(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "hostile":
        model = relang.load(hostile_model(folder))
    else:
        model = relang.loads(PLANT if request.param == "plant" else crowded_model(40))
    path = folder / "review.html"
    path.write_text(model.report(samples=64).text, "utf-8")
    return path


def test_it_asks_for_nothing_but_itself(browser, report):
    assert browser.open(report) == [report.as_uri()]
    assert browser.value("document.scripts.length") == 0


def test_nothing_sticks_out(browser, report):
    browser.open(report)
    for width, media in ((1200, "screen"), (A4_TEXT_WIDTH, "print")):
        browser.resize(width, media)
        assert browser.value(STICKING_OUT % "main *") == []
        assert not browser.value(
            "[...document.querySelectorAll('.table')].some(e => e.scrollWidth > e.clientWidth + 1)"
        )
    # On a phone a wide table may scroll by itself, but the page may not.
    browser.resize(380, "screen")
    assert browser.value("document.documentElement.scrollWidth") <= 380


@pytest.mark.parametrize("inches", [(8.27, 11.69), (8.5, 11)], ids=["A4", "Letter"])
def test_the_summary_fits_the_first_printed_page(browser, report, inches):
    browser.open(report)
    browser.resize(1200, "")
    summary = browser.value(
        "[...document.querySelectorAll('.verdict strong, .first :is(h2, li)')]"
        ".map(e => e.textContent)"
    )
    pdf = browser.ask("Page.printToPDF", paperWidth=inches[0], paperHeight=inches[1])
    printed = "".join(PdfReader(BytesIO(b64decode(pdf["data"]))).pages[0].extract_text().split())
    assert len(summary) >= 8
    assert [
        text
        for text in summary
        if "".join(text.split()) not in printed.replace("ﬁ", "fi").replace("ﬂ", "fl")
    ] == []
