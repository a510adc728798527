"""The book and JupyterLab in real Chromium, with every outside request blocked and counted.

With KINWIDGETS_TEST_WHEEL=1, as in CI, they are served from a wheel in a clean environment.
"""

import contextlib
import os
import re
import socket
import subprocess
import sys
import time
import zipfile

import psutil
import pytest
import requests
from driving import Served, browser_page, find_chromium
from filelock import FileLock
from playwright.sync_api import expect
from support.outside import ROOT, sample, unavailable

from kinwidgets.app.locations import chapters, pages

pytestmark = pytest.mark.browser
FROM_WHEEL = os.environ.get("KINWIDGETS_TEST_WHEEL") == "1"
FAULTS = ROOT / "tests/data/reading/faults"
PATIENCE = 120_000
LIBRARY_ALONE = """
from importlib.resources import files
import kinwidgets as kw
assert "site-packages" in kw.__file__ and files(kw).joinpath("py.typed").is_file()
assert bytes(kw.explore().image.value).startswith(b"\\x89PNG")
"""


def install_wheel(folder):
    folder.mkdir()
    pip = [sys.executable, "-m", "pip", "-q"]
    source = f"git+{ROOT.as_uri()}" if (ROOT / ".git").exists() else ROOT
    subprocess.run([*pip, "wheel", "--no-deps", "-w", folder, source], check=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as content:
        assert "kinwidgets/_book/book/welcome.md" in content.namelist()
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "env"], check=True)
    clean = str(folder / "env/bin/python")
    # uv fills a second environment in a tenth of pip's time.
    install = [sys.executable, "-m", "uv", "pip", "install", "-q", "--python", clean]
    subprocess.run([*install, wheel], check=True)
    subprocess.run([clean, "-c", LIBRARY_ALONE], check=True, cwd=folder)
    refused = subprocess.run(
        [folder / "env/bin/kinwidgets", "book"], capture_output=True, text=True
    )
    assert 'pip install ".[book]"' in refused.stderr
    subprocess.run([*install, f"{wheel}[book]"], check=True)
    (folder / "installed").touch()


@pytest.fixture(scope="module")
def python(offline):
    if not find_chromium():
        unavailable("needs Chromium")
    if not FROM_WHEEL:
        return sys.executable
    with FileLock(offline / "wheel.lock"):
        if not (offline / "wheel/installed").exists():
            install_wheel(offline / "wheel")
    return str(offline / "wheel/env/bin/python")


@pytest.fixture(scope="module")
def book(python, offline, tmp_path_factory):
    """Each worker has its own server, of a book that is built once."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KINWIDGETS_CACHE", str(offline / "book-cache"))
        server = Served("book", tmp_path_factory.mktemp("reader"), python=python)
    with server as served:
        yield served


@pytest.fixture(scope="module")
def browser(book):
    with browser_page() as (page, problems):
        page.set_default_timeout(PATIENCE)
        page.goto(book.url)
        yield page, problems


@pytest.fixture
def page(browser):
    page, problems = browser
    page.set_viewport_size({"width": 1280, "height": 720})
    problems.clear()
    yield page
    assert problems == []


def go_live(page, book, name):
    page.goto(f"{book.origin}/kinwidgets/{name}.html")
    page.wait_for_selector("html[data-live=live]")


def settle(page):
    page.wait_for_selector("html[data-busy=false]")


def ask(served, path, method="GET", token=True):
    headers = {"Authorization": f"token {served.token}"} if token else {}
    with requests.Session() as session:
        session.trust_env = False
        return session.request(method, served.origin + path, headers=headers, allow_redirects=False)


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.mark.parametrize("name", chapters())
def test_a_chapter_goes_live_and_every_control_works_by_keyboard(page, book, name):
    go_live(page, book, name)
    boards = page.locator(".kinwidgets-board").all()
    assert len(boards) == page.locator(".tag_widget").count() > 0
    for board in boards:
        picture, status = board.locator("img"), board.get_by_role("status")
        assert name == "book/your-own-data" or board.bounding_box()["height"] < 660
        before = picture.get_attribute("src")
        board.get_by_role("slider").first.press("End")
        settle(page)
        assert picture.get_attribute("src") != before
        for control in board.locator("input[type=range]:visible, select:visible").all():
            for key in ("Home", "End"):
                control.press(key)
                settle(page)
                assert picture.is_visible() or "cannot be computed" in status.inner_text()
            board.get_by_role("button", name="Reset").press("Enter")
            settle(page)
        assert picture.evaluate("image => image.decode().then(() => image.alt.length)") > 20
    assert page.locator(".kw-error, .cell_output .traceback, .cell_output .stderr").count() == 0


# As the largest group these start first, so the book is built while other tests run.
@pytest.mark.xdist_group("book")
@pytest.mark.parametrize("name", pages())
def test_a_static_page_is_whole_and_fits_a_phone(page, book, name):
    page.set_viewport_size({"width": 390, "height": 800})
    # Without the server's own script, this is the page that any web host would send.
    page.route(
        "**/live/page.js",
        lambda route: route.fulfill(body="", content_type="text/javascript"),
        times=1,
    )
    page.goto(f"{book.origin}/kinwidgets/{name}.html")
    page.evaluate("window.MathJax?.startup?.promise.then(() => 1)")
    assert page.locator("mjx-merror").count() == 0
    assert page.locator(".math").count() == page.locator(".math:has(mjx-container)").count()
    assert not re.search(
        r"\$\$|\{eq\}|\w\*\*|\]\(|\|:-", "".join(page.locator("article p").all_inner_texts())
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    described = page.locator("article img").evaluate_all("all => all.map(image => image.alt)")
    assert all(len(text) > 20 and ".png" not in text for text in described)
    widgets = page.locator(".tag_widget")
    assert (
        widgets.locator("img").count() == widgets.locator(".kw-static").count() == widgets.count()
    )


def test_code_can_be_edited_and_rerun_with_the_cells_before_it(page, book):
    go_live(page, book, "book/kin-as-a-population")
    cell = page.locator("div.cell").nth(3)
    cell.get_by_role("button", name="Edit").click()
    cell.get_by_role("textbox").fill("print('<b>', sisters.shape)")
    cell.get_by_role("textbox").press("Shift+Enter")
    expect(cell.locator(".cell_output")).to_have_text("<b> (111, 111)", timeout=PATIENCE)
    cell.get_by_role("textbox").fill("kw.load('Japon')")
    cell.get_by_role("button", name="Run").click()
    expect(cell.locator(".kw-error summary")).to_contain_text("nearest names", timeout=PATIENCE)


def test_a_file_can_be_uploaded_and_a_slider_played(page, book):
    go_live(page, book, "book/your-own-data")
    board = page.locator(".kinwidgets-board")
    board.get_by_label("Mortality", exact=True).set_input_files(ROOT / "book/template.csv")
    page.wait_for_timeout(300)
    board.get_by_role("button", name="Read my files").click()
    expect(board).to_contain_text("Women live 72.0 years", timeout=PATIENCE)
    expect(board.get_by_text("Read from template.csv")).to_be_visible()
    board.get_by_role("button", name="Play").click()
    expect(board).to_contain_text(re.compile(r"At (3[3-9]|[4-9]\d), Focal"), timeout=PATIENCE)


def test_cells_are_picked_in_a_preview_and_each_year_is_in_the_menu(page, book):
    go_live(page, book, "book/your-own-data")
    board = page.locator(".kinwidgets-board")
    for label, path in (
        ("Mortality", sample("NOR_Mx_1x1.txt")),
        ("Fertility", FAULTS / "clean_fertility.csv"),
    ):
        board.get_by_label(label, exact=True).set_input_files(path)
        page.wait_for_timeout(300)
    board.get_by_role("button", name="Read my files").click()
    expect(board).to_contain_text("year=2023)", timeout=PATIENCE)
    board.get_by_role("combobox", name="Year").select_option("2016")
    expect(board).to_contain_text("Women live 84.2 years", timeout=PATIENCE)
    board.get_by_role("button", name="Pick the cells").click()
    expect(board.get_by_role("region")).to_contain_text("0.109496", timeout=PATIENCE)
    board.get_by_label("Values are in").select_option("column C: Female")
    board.get_by_role("combobox", name="Values are", exact=True).select_option("death rates, mx")
    board.get_by_role("button", name="Use these cells").click()
    expect(board).to_contain_text("'age': 'B4:B114', 'mx': 'C4:C114'", timeout=PATIENCE)
    expect(board).to_contain_text("Women live 50.0 years")


def test_a_page_reconnects_and_its_kernel_ends_when_the_reader_leaves(page, book):
    go_live(page, book, "book/welcome")
    eventually(lambda: len(ask(book, "/api/kernels").json()) == 1)
    cell = page.locator("div.cell").last
    cell.get_by_role("button", name="Edit").click()
    cell.get_by_role("textbox").fill("import os; os._exit(1)")
    cell.get_by_role("button", name="Run").click()
    expect(page.locator(".kw-bar")).to_contain_text("Disconnected", timeout=PATIENCE)
    page.get_by_role("button", name="Reconnect").click()
    page.wait_for_selector("html[data-live=live]")
    page.goto(f"{book.origin}/kinwidgets/book/reference/glossary.html")
    eventually(lambda: ask(book, "/api/kernels").json() == [])


def test_nothing_answers_without_the_token(book):
    for path in (
        "/kinwidgets/book/welcome.html",
        "/kinwidgets/searchindex.js",
        "/kinwidgets/live/page.js",
    ):
        assert ask(book, path).status_code == 200
        assert ask(book, path, token=False).status_code == 302
    for path in ("/kinwidgets/kernels", "/api/kernels"):
        assert ask(book, path, "POST", token=False).status_code == 403


def test_the_button_opens_the_chapter_in_jupyterlab(page, book):
    go_live(page, book, "book/primer")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open in JupyterLab").click()
    with contextlib.closing(opened.value) as lab:
        expect(lab.get_by_role("heading", name="Life tables")).to_be_visible(timeout=PATIENCE)


def test_lab_on_a_taken_port_redraws_and_ctrl_c_leaves_nothing(page, python, tmp_path, monkeypatch):
    careless = "c.ServerApp.ip = '127.0.0.2'\nc.IdentityProvider.token = ''"
    for name in ("server", "lab"):
        (tmp_path / f"jupyter_{name}_config.py").write_text(careless)
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with Served("lab", tmp_path, "--port", str(port), python=python) as lab:
            assert not lab.origin.endswith(f":{port}")
            assert ask(lab, "/api/kernels", token=False).status_code == 403
            page.goto(lab.url)
            page.get_by_text("Python 3 | Idle").wait_for()
            page.locator(".jp-CodeCell .cm-content").first.click()
            page.keyboard.press("Shift+Enter")
            picture = page.locator(".kinwidgets-board img")
            picture.scroll_into_view_if_needed()
            before = picture.screenshot()
            slider = page.locator(".widget-slider", has_text="TFR").get_by_role("slider")
            slider.press("End")
            expect(page.locator(".kinwidgets-board")).to_contain_text(
                "9.00 children", timeout=PATIENCE
            )
            assert picture.screenshot() != before
            assert page.locator(".kinwidgets-board").bounding_box()["height"] < 600
            assert page.get_by_text("Jupyter news").count() == 0
            server = psutil.Process(lab.process.pid)
            children = server.children(recursive=True)
            assert {
                each.laddr.ip for each in server.net_connections() if each.status == "LISTEN"
            } == {"127.0.0.1"}
            page.goto("about:blank")
    assert children
    assert lab.process.returncode == 0
    assert not psutil.wait_procs(children, timeout=10)[1]
