"""The report in a real browser. Set RMFS_REQUIRE_BROWSER to fail rather than skip without one."""

import os
import shutil
import subprocess

import pytest
from playwright.sync_api import sync_playwright

from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.writing import write_analysis

NAME = "<b>x</b>"
QUIET = ["background-networking", "component-update", "sync", "quic"]


@pytest.fixture
def page():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        stop = pytest.fail if os.environ.get("RMFS_REQUIRE_BROWSER") else pytest.skip
        stop("No Chromium on PATH.")
    with sync_playwright() as playwright:
        arguments = [f"--disable-{feature}" for feature in QUIET]
        browser = playwright.chromium.launch(executable_path=program, args=arguments)
        yield browser.new_page(viewport={"width": 375, "height": 800})
        browser.close()


@pytest.mark.slow
def test_the_report_works_offline_on_a_phone(page, grid, tmp_path):
    results = grid(("sim", NAME), K=[2, 10, 100]).drop(columns="seconds")
    provenance, plan = {NAME: {"note": "</pre><script>boom()</script>"}}, {NAME: "/folder" * 30}
    about = About(provenance, notes=(NAME,), alerts=(NAME,), plan=plan)
    write_analysis(results, tmp_path, AnalysisOptions(title=NAME, formats="png"), about)
    address, problems, requests = (tmp_path / "report.html").as_uri(), [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)

    assert f"sim beats {NAME}" in page.inner_text("#findings")
    assert page.locator("b").count() == 0
    assert (
        page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True] * 4
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    for descending in (False, True):
        page.click("#rack_moves th:has-text('Mean')")
        means = page.locator("#rack_moves td:nth-child(4)").all_inner_texts()
        assert means == sorted(means, key=float, reverse=descending) != sorted(means)
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [address]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="No pdftotext on PATH.")
def test_the_first_printed_page_has_the_question_the_answer_and_its_assumptions(
    page, grid, tmp_path
):
    results = grid(("a", "b", "c"), K=[4, 5, 6]).drop(columns="seconds")
    notes = tuple(f"Note {number}. {'Mind this too. ' * 12}" for number in range(12))
    write_analysis(results, tmp_path, AnalysisOptions(formats="png"), About(notes=notes))
    page.goto((tmp_path / "report.html").as_uri())
    page.pdf(path=tmp_path / "report.pdf", format="Letter")
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True)
    first, second = (" ".join(sheet.split()) for sheet in text.split("\f")[:2])
    parts = ["Which strategy is best", "a beats b by", "95% interval", "figures/", "Note 0."]
    assert [part for part in parts if part not in first] == []
    assert second.startswith("Further findings")
    assert "Note 11." in second
    page.set_viewport_size({"width": 700, "height": 900})
    page.emulate_media(media="print")
    figure, below = (page.locator(f"#answer {tag}").bounding_box() for tag in ("img", "aside"))
    assert figure["y"] + figure["height"] <= below["y"]
