"""Both reports in a real Chromium, made by the real commands from hostile files."""

import json
import shutil
from pathlib import Path

import pytest

from support import counting_program, json_lines, loopmint, setting, write_json_lines

# Markup that would run, or end the element around it, wherever it was not kept as text.
MARKUP = "</script><img src=x onerror=document.title=666><!--<script>"
NAME = "<img src=x onerror=document.title=666>"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    executable = setting("LOOPMINT_TEST_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which(executable), args=QUIET, timeout=180_000
        )


@pytest.fixture
def visit(browser):
    """Opens a report. Afterwards it must have loaded nothing, thrown nothing and run no markup."""
    page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
    page.set_default_timeout(180_000)
    troubles = []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: request.is_navigation_request() or troubles.append(request))

    def open_report(folder):
        page.goto(Path(folder, "report.html").resolve().as_uri())
        return page

    yield open_report
    assert troubles == []
    assert page.locator("img").count() == 0
    assert page.title() != "666"
    page.close()


@pytest.fixture(scope="module")
def programs(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    (folder / "double.c").write_text(counting_program(2))
    (folder / "triple.c").write_text(counting_program(3))
    (folder / f"{NAME}.c").write_text(counting_program(5, MARKUP))
    return folder


@pytest.fixture(scope="module")
def corpus(programs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    shutil.copytree(programs, folder / "programs")
    (folder / "programs" / f"{NAME} flat.c").write_text("int main() { __VERIFIER_assert(1); }")
    flags = ["--verifier", "builtin", "--timeout", 60]
    loopmint("run", "--from", "programs", "--out", NAME, *flags, cwd=folder)
    return folder / NAME


def column(page, name):
    index = page.locator("#rows th").all_text_contents().index(name) + 1
    return page.locator(f"#rows td:nth-child({index})").all_text_contents()


def card(page, title):
    return page.locator(f'section[aria-label="{title}"]')


def test_the_corpus_report_shows_each_label_at_its_place(visit, corpus):
    page = visit(corpus)
    assert page.text_content("h1") == NAME
    assert page.text_content("#count") == "1\u20133 of 3"
    assert "filter" in card(page, "Funnel").inner_text()

    reasons = card(page, "Why items dropped out")
    assert "flat" not in reasons.inner_text()
    reasons.locator("summary").click()
    assert f"{NAME} flat" in reasons.inner_text()

    page.fill("#search", "</SCRIPT>")
    metas = json_lines(corpus / "train.meta.jsonl") + json_lines(corpus / "valid.meta.jsonl")
    [meta] = [meta for meta in metas if NAME in meta["program"]]
    assert column(page, "Program") == [meta["program"]]
    lines = [line.strip() for line in page.locator(".program div").all_text_contents()]
    assert MARKUP in lines[0]
    assert lines[5:7] == ["while (i < n) {", f"assume({meta['predicate']});"]
    assert page.locator("#detail dt").all_text_contents()[:2] == ["Final", "Raw"]
    assert page.locator("#detail dd").all_text_contents()[:2] == [meta["predicate"], meta["raw"]]

    page.fill("#search", "in no row")
    assert (page.text_content("#count"), page.text_content("#detail")) == ("Nothing matches", "")


def test_a_corpus_of_36000_rows_can_be_searched_sorted_and_paged(visit, corpus):
    shutil.copytree(corpus, "large")
    row = json.dumps((json_lines(corpus / "train.jsonl") + json_lines(corpus / "valid.jsonl"))[0])
    meta = (json_lines(corpus / "train.meta.jsonl") + json_lines(corpus / "valid.meta.jsonl"))[0]
    numbers = range(36_000)
    Path("large/train.jsonl").write_text(
        "".join(row.replace("100000", f"7{n:06}") + "\n" for n in numbers)
    )
    grades = ["inductive", "inductive", "correct"]
    write_json_lines(
        "large/train.meta.jsonl",
        (
            meta | {"program": f"p{n}.c", "predicate": f"i <= {n}", "grade": grades[n % 3]}
            for n in numbers
        ),
    )
    for name in ("valid.jsonl", "valid.meta.jsonl"):
        Path("large", name).write_text("")
    loopmint("report", "large")

    page = visit("large")
    assert page.text_content("#count").endswith("of 36,000")
    assert page.locator("*").count() < 2000
    page.click("#next")
    assert column(page, "Program")[0] == "p12.c"
    page.click("#rows tbody tr:last-child")
    page.keyboard.press("ArrowDown")
    assert page.text_content(".inserted").strip() == "assume(i <= 24);"

    page.select_option('select[aria-label="Grade"]', label="correct")
    assert page.text_content("#count").endswith("of 12,000")
    for _ in ("ascending", "descending"):
        page.click('#rows th button:text-is("Program")')
    assert column(page, "Program")[:2] == ["p35999.c", "p35996.c"]
    page.fill("#search", "n > 7020000")
    assert column(page, "Program") == ["p20000.c"]


def evaluate(programs, out, answers):
    records = [{"program": p, "response": r, "seconds": 0.5} for p, r in answers.items()]
    write_json_lines("responses.jsonl", records)
    limits = ["--verifier", "builtin", "--timeout", 60, "--min-limit", 60]
    loopmint("eval", programs, "--responses", "responses.jsonl", "--out", out, *limits)


def test_the_comparison_shows_plots_answers_and_both_verdicts(visit, programs):
    def answer(predicate):
        return f"After line 6, insert assume({predicate});"

    right = {"double.c": answer("sum == 2 * i"), "triple.c": answer("sum == 3 * i")}
    evaluate(programs, NAME, right | {"triple.c": answer("sum == i"), f"{NAME}.c": MARKUP})
    evaluate(programs, "tuned", right | {f"{NAME}.c": answer("sum == 5 * i")})
    loopmint("report", NAME, "tuned")

    page = visit("comparison")
    assert page.locator(".tile strong").all_text_contents() == ["1", "3"]
    assert card(page, "Cactus plot").locator("li").all_text_contents()[1:] == [NAME, "tuned"]
    for title in ("Against the baseline", "Cost against time", "Best of N"):
        assert card(page, title).locator("svg circle").count() >= 2
    failures = card(page, "Why programs stayed unsolved").locator(".number").all_text_contents()
    assert failures == ["1", "0", "0", "0", "0", "0", "0", "0", "1", "0"]

    page.fill("#search", "sum == i")
    assert (column(page, "Program"), column(page, "Invariant")) == (["triple.c"], ["false"])
    assert page.text_content(".inserted").strip() == "assume(sum == i);"
    page.fill("#search", "sum == 5 * i")
    assert column(page, "Invariant") == column(page, "Goal") == ["true"]
    page.fill("#search", "")
    page.select_option('select[aria-label="Outcome"]', label="rejected")
    assert column(page, "Answer") == [MARKUP]

    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 400
