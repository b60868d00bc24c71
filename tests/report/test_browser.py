import shlex
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from support import HOSTILE_LABELS, command, pick, read_estimates

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "google-chrome", "msedge"])), None)
    if path is None:
        pytest.skip("there is no Chromium, Chrome or Edge on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def page(browser, finished):
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith("http") and faults.append(request))
    page.goto((finished / "report.html").as_uri())
    yield page
    page.close()
    assert faults == []


def test_it_opens_with_the_answer(page, finished):
    rows = read_estimates(finished / "my survey")
    for method, case in {"period": "all", "cohort": "age45", "direct": "all"}.items():
        tfr = pick(rows, method, "tfr", case)
        limits = f"95% limits {tfr['lower']:.2f} to {tfr['upper']:.2f}"
        expect(page.locator("#answer")).to_contain_text(
            f"{tfr['estimate']:.2f} births per woman ({limits}"
        )
    expect(page.locator("#answer figure > svg")).to_be_visible()
    expect(page.locator("#whose")).to_contain_text("SIMULATED")
    for name in ("methods", "regions", "residence", "sons", "trends", "curves", "hazards", "mrbi"):
        expect(page.locator(f"#{name} table").first).to_be_attached()
    assert "SIM0000" not in page.content(), "no respondent's identifier"


def test_choosing_a_region_or_a_survey_and_labels_stay_text(page, finished):
    for label in HOSTILE_LABELS:
        page.select_option("#group", label=label)
        expect(page.locator("#whose")).to_contain_text(label)
    tfr = pick(read_estimates(finished / "my survey"), "period", "tfr", group=label)
    expect(page.locator("#answer")).to_contain_text(f"{tfr['estimate']:.2f} births per woman")
    assert page.evaluate("[typeof hit, document.images.length]") == ["undefined", 0]
    page.select_option("#survey", label="rates")
    expect(page.locator("#whose")).to_contain_text("rates, 2002")
    expect(page.locator("#hazards")).to_be_hidden()


def test_a_click_on_a_number_leads_to_its_explanation(page, finished):
    page.select_option("#group", label=HOSTILE_LABELS[2])
    expect(page.locator("#whose")).to_contain_text(HOSTILE_LABELS[2])
    cell = page.locator("#answer [data-explain]").nth(4)
    cell.click()
    _, *arguments = shlex.split(page.inner_text("#explain pre"))
    explained = command(*arguments, folder=finished.parent).stdout.partition("ppr = ")[2]
    assert cell.inner_text().startswith(f"{float(explained.split()[0]):.3f}")


def test_a_phone_needs_no_sideways_scrolling_and_print_drops_the_menus(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.emulate_media(media="print")
    expect(page.locator("header")).to_be_hidden()
    expect(page.locator("#whose")).to_be_visible()
