import os
import re
import shlex
import shutil
import subprocess

import pytest
from playwright.sync_api import Error, expect, sync_playwright
from support import COMMAND, HOSTILE_LABELS, pick, read_estimates

from parityflow.methods import METHODS
from parityflow.report.questions import QUESTIONS

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
SCREEN = 800


@pytest.fixture(scope="module")
def browser():
    paths = filter(None, map(shutil.which, ["chromium", "google-chrome", "msedge"]))
    choices = [
        *({"executable_path": p} for p in paths),
        {"channel": "msedge"},
        {"channel": "chrome"},
    ]
    with sync_playwright() as playwright:
        for choice in choices:
            try:
                found = playwright.chromium.launch(args=OFFLINE, **choice)
            except Error:
                continue
            yield found
            return
    pytest.skip("there is no Chromium, Chrome or Edge")


@pytest.fixture
def page(browser, finished):
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith("http") and faults.append(request))
    page.goto((finished / "report.html").as_uri())
    expect(page.locator("#children details").first).to_be_attached()
    yield page
    page.close()
    assert faults == []


def test_it_answers_six_questions_in_readers_words(page, finished):
    rows = read_estimates(finished / "my survey")
    for method, case in {"direct": "all", "cohort": "age45"}.items():
        tfr = pick(rows, method, "tfr", case)
        interval = f"{tfr['lower']:.2f} to {tfr['upper']:.2f}"
        said = rf"{tfr['estimate']:.2f}[a-z ]* \(95% (CI|confidence interval) {interval}"
        expect(page.locator("#children .reply")).to_contain_text(re.compile(said))
    expect(page.locator("#whose")).to_contain_text("SIMULATED")
    for question in QUESTIONS:
        expect(page.locator(f"#{question.key}-answer figure > svg").first).to_be_visible()
        expect(page.locator(f"#{question.key}-answer table").first).to_be_visible()
    answers = " ".join(page.inner_text(f"#{question.key}") for question in QUESTIONS[1:])
    code_names = [name for name in METHODS if "_" in name] + ["age45", "obi60", "→", "nan"]
    assert [name for name in code_names if re.search(rf"\b{name}\b", answers)] == []
    expect(page.locator("#paragraph")).to_contain_text("36 months before the interview")
    assert "SIM0000" not in page.content(), "no respondent's identifier"


def test_choosing_a_region_or_a_survey_and_labels_stay_text(page, finished):
    for label in HOSTILE_LABELS:
        page.select_option("#group", label=label)
        expect(page.locator("#whose")).to_contain_text(label)
    tfr = pick(read_estimates(finished / "my survey"), "direct", "tfr", group=label)
    expect(page.locator("#children .reply")).to_contain_text(
        f"{label}, the TFR is {tfr['estimate']:.2f}"
    )
    assert page.evaluate("[typeof hit, document.images.length]") == ["undefined", 0]
    page.select_option("#survey", label="rates")
    expect(page.locator("#whose")).to_contain_text("rates, 2002")
    # Order i sums to 0.9 / i², and there are five orders.
    expect(page.locator("#children .reply")).to_contain_text("1.32 births per woman")
    expect(page.locator("#sons .reply")).to_contain_text("A published table gives neither")
    expect(page.locator("#sons table")).to_have_count(0)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ("#children-answer .table:last-child [data-explain]", "ppr = "),
        ("#groups-answer [data-explain]:last-child", "difference = "),
    ],
    ids=["estimate", "contrast"],
)
def test_a_number_gives_a_command_that_works_as_pasted(page, tmp_path, cells, said):
    page.select_option("#group", label=HOSTILE_LABELS[2])
    expect(page.locator("#whose")).to_contain_text(HOSTILE_LABELS[2])
    cell = page.locator(cells).nth(2)
    cell.click()
    quote = subprocess.list2cmdline if os.name == "nt" else shlex.join
    pasted = page.inner_text("#explain pre").replace("parityflow", quote(COMMAND), 1)
    done = subprocess.run(pasted, shell=True, cwd=tmp_path, capture_output=True, encoding="utf-8")
    explained = done.stdout.partition(said)[2]
    assert explained, done.stderr
    shown = re.match(r"[+-]?\d+\.(\d+)", cell.inner_text().replace("−", "-"))
    assert float(shown[0]) == round(float(explained.split()[0]), len(shown[1]))


def test_no_shell_can_act_on_a_label(page):
    words = {
        "rural": "rural",
        "<5": '"<5"',
        ">5": '">5"',
        "Jammu & Kashmir:urban": '"Jammu & Kashmir:urban"',
        "007": '"007"',  # PowerShell would take it for a number
        "$5": '"{U+0024}5"',
        "%x%!": '"{U+0025}x{U+0025}{U+0021}"',
        '`"\\“': '"{U+0060}{U+0022}{U+005C}{U+201C}"',
        "{U+0024}": '"{U+007B}U+0024}"',
        "--": '"{U+002D}-"',
    }
    assert page.evaluate("labels => labels.map(shellWord)", [*words]) == [*words.values()]


@pytest.mark.parametrize("width", [1280, 400])
def test_each_answer_is_within_a_screen_of_its_question(page, width):
    page.set_viewport_size({"width": width, "height": SCREEN})
    for question in QUESTIONS:
        heading = page.locator(f"#{question.key} h2").bounding_box()
        reply = page.locator(f"#{question.key} .reply").bounding_box()
        assert reply["y"] + reply["height"] - heading["y"] < SCREEN / 2
    page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_print_drops_the_menus_and_says_whose_figures_these_are(page):
    page.emulate_media(media="print")
    expect(page.locator("header")).to_be_hidden()
    expect(page.locator("#whose")).to_be_visible()
