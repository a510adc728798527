"""The widgets in real Chromium, driven with a pointer, a finger and keys."""

import io
import re
import shutil

import pandas as pd
import pytest
from driving import Served
from playwright.sync_api import expect
from support.accessibility import serious_violations
from support.live import PATIENCE, go_live, run_code, settle
from support.loopback import Mirror
from support.outside import shared

import kinwidgets as kw

pytestmark = pytest.mark.browser
NAMES = [name for name in kw.widgets.__all__ if name != "Board"]
# The words of the picture that leave it, or that run into other words.
CLASHES = """screen => {
    const frame = screen.getBoundingClientRect();
    const boxes = [...screen.querySelectorAll("text")].map(text => {
        const {left, right, top, height} = text.getBoundingClientRect();
        const middle = {top: top + height / 4, bottom: top + 0.75 * height};
        return {text: text.textContent, left, right, ...middle};
    }).filter(box => box.text);
    const outside = boxes.filter(box => box.left < frame.left - 2 || box.right > frame.right + 3);
    const meet = (a, b) =>
        a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom && b.top < a.bottom;
    const met = boxes.flatMap((a, i) =>
        boxes.slice(i + 1).filter(b => meet(a, b)).map(b => `${a.text} / ${b.text}`));
    return [...outside.map(box => box.text), ...met];
}"""
FRAMES = """new Promise(done =>
    requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"""
COUNT_MESSAGES = """() => {
    const send = WebSocket.prototype.send;
    window.sent = 0;
    WebSocket.prototype.send = function (data) { sent++; send.call(this, data); };
}"""


@pytest.fixture
def board(page, book):
    go_live(page, book, "book/welcome")
    return page.locator(".kinwidgets-board").first


def show(board, view):
    board.get_by_role("combobox", name="Show").select_option(view)
    settle(board.page)


def middle_of(board, text):
    box = board.locator("svg text").get_by_text(text, exact=True).first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def press(board, name):
    board.get_by_role("button", name=name).click()
    settle(board.page)


def values_in_tip(board):
    return [float(each) for each in board.locator(".kw-tip b").all_inner_texts()]


def test_two_trees_are_legible_on_a_phone(board, page):
    show(board, "Kin diagram, by sex")
    board.get_by_label("Compare with").fill("Chile")
    board.get_by_label("Compare with").press("Enter")
    expect(board.locator("svg text").get_by_text("Focal", exact=True)).to_have_count(2)
    page.set_viewport_size({"width": 360, "height": 740})
    page.evaluate(FRAMES)
    assert board.locator(".kw-screen").evaluate(CLASHES) == []


def test_every_widget_fits_three_screens_and_gives_its_values_by_key_and_as_a_table(cell, page):
    for index, name in enumerate(NAMES):
        page.emulate_media(color_scheme=("light", "dark")[index % 2])
        board = run_code(cell, f"kw.widgets.{name}()").locator(".kinwidgets-board")
        screen = board.locator(".kw-screen")
        board.get_by_role("slider").first.press("ArrowRight")
        settle(page)
        for width, height in ((360, 740), (1920, 1080), (1280, 720)):
            page.set_viewport_size({"width": width, "height": height})
            if width == 1920:
                press(board, "Full screen")
            page.evaluate(FRAMES)
            assert screen.evaluate(CLASHES) == [], (name, width)
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            if width == 1920:
                assert screen.bounding_box()["width"] > 0.9 * page.evaluate("innerWidth")
                press(board, "Leave full screen")
        assert board.bounding_box()["height"] < 660, name
        for key in ("ArrowRight", "End"):
            board.get_by_role("application").press(key)
        last = board.locator(".kw-tip b").first.inner_text()
        press(board, "Table")
        assert last in board.locator("table").first.locator("tr").last.inner_text(), name
        press(board, "Table")
        press(board, "Show the code")
        assert serious_violations(page, "div.cell:last-of-type .kinwidgets-board") == [], name


def test_values_are_read_beside_the_baseline_with_no_trip_to_python(board, page):
    show(board, "Numbers over life")
    board.get_by_role("slider", name="TFR").press("End")
    settle(page)
    page.evaluate(COUNT_MESSAGES)
    x, y = middle_of(board, "Cousins")
    page.mouse.move(x + 60, y + 60)
    age = int(re.search(r"Age of Focal: (\d+)", board.locator(".kw-tip").inner_text())[1])
    japan = kw.load("Japan", 2010)
    cousins = [
        kw.kin_counts(kw.model_male_fertility(each), kin="cousins").values[0]
        for each in (kw.adjust(japan, tfr=9), japan)
    ]
    assert values_in_tip(board) == pytest.approx([each[age] for each in cousins], rel=0.006)
    page.mouse.click(x + 60, y + 60)
    expect(board.locator("svg text").get_by_text("Siblings")).to_have_count(0)
    for key in ("Home", "Shift+ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    assert values_in_tip(board) == pytest.approx([each[11] for each in cousins], rel=0.006)
    page.keyboard.press("Escape")
    expect(board.locator("svg text").get_by_text("Siblings")).to_have_count(1)
    assert page.evaluate("sent") == 0
    board.get_by_role("slider", name="TFR").press("Home")
    assert page.evaluate("sent") > 0


def test_a_finger_reads_values_and_the_picture_stays_in_view_on_a_phone(board, page):
    page.set_viewport_size({"width": 360, "height": 640})
    show(board, "Numbers over life")
    slider = board.get_by_role("slider", name="Focal's age")
    slider.evaluate("input => input.scrollIntoView({block: 'end', behavior: 'instant'})")
    picture, control = board.locator(".kw-screen").bounding_box(), slider.bounding_box()
    assert 0 <= picture["y"] < picture["y"] + picture["height"] < control["y"] < 640
    x, y = middle_of(board, "Parents")
    touch = page.context.new_cdp_session(page)
    for kind, shift in (("touchStart", 10), ("touchMove", 30), ("touchMove", 50), ("touchEnd", 0)):
        points = [{"x": x + shift, "y": y + 35}] * bool(shift)
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(board.locator(".kw-tip")).to_contain_text("Parents")
    assert 0 <= values_in_tip(board)[0] <= 2


def test_the_picture_follows_the_theme(board, page):
    fills = []
    for theme in ("light", "dark"):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        page.wait_for_timeout(200)
        fills.append(int(board.locator("svg text", has_text="1.79").get_attribute("fill")[1:3], 16))
    assert fills[0] < 60 < 200 < fills[1]


def test_a_click_on_a_relative_lights_its_sources(board, page):
    page.mouse.click(*middle_of(board, "Cousins via older"))
    lit = board.locator(".kw-lit").evaluate_all("all => all.map(each => each.dataset.kin)")
    assert set(lit) == {"cousins_via_older", "aunts_uncles_older", "nieces_nephews_via_older"}
    expect(board.locator(".kw-canvas")).to_contain_text("t(x+1) = U t(x) + F r(x)")
    board.get_by_role("slider", name="Focal's age").press("ArrowRight")
    expect(board.locator(".kw-canvas")).to_contain_text("Their ages when Focal is 31")
    press(board, "Close")
    for key in ("Home", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(board.locator(".kw-tip")).to_contain_text("g(0) = Σᵢ πᵢ d(i)")


def test_a_dragged_curve_passes_under_the_pointer_and_the_family_follows(board, page):
    show(board, "Draw the rates")
    before = board.get_by_role("status").first.inner_text()
    for title, across in (("Fertility", 80), ("Survivorship", 110)):
        x, y = middle_of(board, title)
        page.mouse.move(x + across, y + 100)
        page.mouse.down()
        page.mouse.move(x + across, y + 70, steps=6)
        page.mouse.up()
        settle(page)
        page.wait_for_timeout(300)
        dots = board.locator(".kw-cursor circle").evaluate_all(
            "all => all.map(each => each.getBoundingClientRect().y + 4)"
        )
        assert min(abs(dot - (y + 70)) for dot in dots) < 3
    expect(board.locator(".kw-title")).to_have_text("Japan 2010 (adjusted)")
    dragged = board.get_by_role("status").first.inner_text()
    assert dragged != before
    page.keyboard.press("+")
    expect(board.get_by_role("status").first).not_to_have_text(dragged)


def test_a_reload_and_a_copied_link_restore_every_setting(board, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    show(board, "Ages of kin")
    board.get_by_role("combobox", name="Year", exact=True).select_option("1960")
    board.get_by_role("slider", name="TFR").press("PageUp")
    board.get_by_label("Compare with").fill("Chile")
    page.keyboard.press("Enter")
    expect(board.locator(".kw-title")).to_contain_text("Chile", timeout=PATIENCE)
    page.wait_for_url(re.compile("Chile"))
    values = "all => all.map(each => each.value)"
    controls = board.locator(".kw-settings :is(input, select)")
    texts = board.locator(".kw-title, .kw-caption")
    settings, words = controls.evaluate_all(values), texts.all_inner_texts()
    press(board, "Copy link")
    link = page.evaluate("navigator.clipboard.readText()")
    assert "token" not in link
    for go in (page.reload, lambda: page.goto("about:blank") or page.goto(link)):
        go()
        expect(board.locator(".kw-title")).to_contain_text("Chile", timeout=PATIENCE)
        settle(page)
        assert controls.evaluate_all(values) == settings
        assert texts.all_inner_texts() == words
    press(board, "Reset")
    page.wait_for_url(lambda url: "kw-explore=" not in url)


def test_files_are_downloaded_to_the_browser(board, page):
    saved = {}
    for kind in ("PNG", "SVG", "CSV"):
        with page.expect_download() as download:
            board.get_by_role("button", name=f"Save as {kind}").click()
        assert download.value.suggested_filename == f"kinwidgets-explore.{kind.lower()}"
        saved[kind] = download.value.path().read_bytes()
    assert saved["PNG"].startswith(b"\x89PNG")
    assert b"<svg" in saved["SVG"]
    table = pd.read_csv(io.BytesIO(saved["CSV"])).query("kin == 'parents' and focal_age == 0")
    assert table.living.sum() == pytest.approx(2)


def test_the_model_is_stepped_through(page, book):
    go_live(page, book, "book/kin-as-a-population")
    board = page.locator(".kinwidgets-board").first
    for _ in range(5):
        press(board, "Next")
    expect(board.get_by_role("status")).to_contain_text("0.4 × 1 = 0.4 are born")
    expect(board.locator(".kw-canvas")).to_contain_text("0.85")
    press(board, "Back")
    expect(board.get_by_role("status")).to_contain_text("F, row 1, column 2")


def test_a_download_is_one_click_away_and_is_used_at_once(page, python, book_cache, tmp_path):
    cache = shutil.copytree(book_cache, tmp_path / "cache")
    with Mirror(shared("data")) as mirror:
        settings = {"KINWIDGETS_CACHE": cache, "KINWIDGETS_MIRROR": mirror.url}
        with Served("book", tmp_path, python=python, **settings) as book:
            page.goto(book.url)
            board = page.locator(".kinwidgets-board").first
            board.get_by_label("Search").fill("Niger")
            page.keyboard.press("Enter")
            offer = board.get_by_role("button", name=re.compile("Download Niger.* 4.7 MB"))
            expect(offer).to_be_visible(timeout=PATIENCE)
            go_live(page, book, "book/distributions")
            title = page.locator(".kw-title").first
            built = page.locator("article").inner_text()
            assert mirror.requests == []
            page.get_by_role("button", name="Download the paper's rates").click()
            expect(page.get_by_text("They are here")).to_be_visible(timeout=PATIENCE)
            settle(page)
            assert page.locator("article").inner_text().count("stand-in") < built.count("stand-in")
            board.get_by_label("Search").first.fill("United Kingdom")
            page.keyboard.press("Enter")
            expect(title).to_contain_text("United Kingdom", timeout=PATIENCE)
            page.goto("about:blank")
