"""The static site on a plain web server, and the slides."""

import functools
import gzip
import http.server
import json
import re
import shutil
import threading

import pytest
from playwright.sync_api import expect
from support.live import PATIENCE
from support.student import all_tasks, answer_in, card_of, first, page_of

from kinwidgets.app import publishing, slides
from kinwidgets.app.locations import book_root, chapters
from kinwidgets.app.publishing import ROOM, enliven
from kinwidgets.app.remote import films
from kinwidgets.app.remote.boards import widget_cells
from kinwidgets.app.remote.keys import key_data
from kinwidgets.app.study import texts
from kinwidgets.app.study.country import EXAMPLE
from kinwidgets.app.study.judging import accepted, judge
from kinwidgets.app.study.tasks import Choice, Number, Sketch

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("site")]
expect.set_options(timeout=PATIENCE)
TASKS = [first("prediction", Sketch), first("question", Choice), first("exercise", Number)]


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def built(book_cache):
    return next(book_cache.glob("book/*/html"))


@pytest.fixture(scope="module")
def site(built, tmp_path_factory):
    """The first chapters, under a path of their own."""
    root = tmp_path_factory.mktemp("host")
    shutil.copytree(built, root / "course")
    enliven(root / "course", True, {"book/welcome", *map(page_of, TASKS)})
    handler = functools.partial(Quiet, directory=root)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/course"
        server.shutdown()


def test_a_widget_loads_when_it_is_near_and_its_main_slider_moves(page, site):
    page.goto(f"{site}/book/welcome.html")
    board = page.locator(".kinwidgets-board").first
    board.get_by_role("slider", name="Focal's age").press("Home")
    expect(board).to_contain_text("At 0, Focal")
    board.get_by_role("application").press("ArrowRight")
    expect(board.locator(".kw-tip b").first).to_be_visible()
    expect(board.get_by_role("slider", name="TFR")).to_be_disabled()
    expect(board).to_contain_text("python run.py")
    loaded = "performance.getEntriesByType('resource').filter(each => each.name.includes('_live/'))"
    assert ROOM / 4 < sum(page.evaluate(f"{loaded}.map(each => each.encodedBodySize)")) <= ROOM
    page.goto(f"{site}/{page_of(TASKS[0])}.html")
    page.wait_for_selector("html[data-live]")
    assert not [
        name for name in page.evaluate(f"{loaded}.map(each => each.name)") if "film" in name
    ]


def test_tasks_are_judged_and_kept_with_no_python(page, site):
    for task in TASKS:
        page.goto(f"{site}/{page_of(task)}.html")
        for value, why in task.key().mistakes[:1]:
            answer_in(card_of(page, task), task, value)
            expect(card_of(page, task)).to_contain_text(re.split(r"[*`<\n]", why.strip())[0][:30])
        answer_in(card_of(page, task), task, task.key().right)
        expect(card_of(page, task)).to_have_attribute("data-right", "true")
        page.reload()
        expect(card_of(page, task)).to_have_attribute("data-right", "true")


@pytest.fixture
def few_frames(monkeypatch):
    monkeypatch.setattr(films, "MOST_FRAMES", 5)
    monkeypatch.setattr(publishing, "countries_of", lambda _: [EXAMPLE])


JUDGE = """async ([site, form, key, typed]) => {
    const {accepted, verdictOf} = await import(`${site}/_live/app/remote/browser/verdicts.js`);
    return typed.map(text => {
        try { return verdictOf(key, accepted(form, text)).feedback; } catch { return null; }
    });
}"""


def test_the_browser_tells_a_typed_number_what_python_does(page, site):
    page.goto(f"{site}/book/reference/glossary.html")
    for task in all_tasks():
        if not isinstance(task.form, Number) or task.kind == "project":
            continue
        key, expected = task.key(), []
        typed = [f"{float(key.right) * by:.6f}" for by in (1, 1.02, 1.3, 100, 0.01, -1)]
        typed += [f"{float(value):.6f}" for value, _ in key.mistakes]
        typed += [f"{typed[0]} {task.form.unit}", "0,5", "3/4", "40%", "1,234", "1/0", "x"]
        for text in typed:
            try:
                expected += [texts.feedback(task, key, judge(task, key, accepted(task, text)))]
            except ValueError:
                expected += [None]
        form = {"type": "Number", "unit": task.form.unit}
        assert page.evaluate(JUDGE, [site, form, key_data(task, EXAMPLE), typed]) == expected, (
            task.name
        )


def test_the_edition_without_solutions_has_none_in_any_file(built, tmp_path, few_frames):
    task = first("exercise", Number)
    words = max(re.findall(r"[A-Za-z ]+", task.key().reason), key=len).strip()

    def files_with_it(has_solutions):
        folder = shutil.copytree(built, tmp_path / str(has_solutions))
        enliven(folder, has_solutions, [page_of(task)])
        files = {path: path.read_bytes() for path in folder.rglob("*.*") if path.is_file()}
        files |= {path: gzip.decompress(files[path]) for path in folder.rglob("*.keys")}
        assert (task.name in json.loads(files[next(folder.rglob("*.keys"))])) == has_solutions
        return sorted(path.suffix for path, content in files.items() if words.encode() in content)

    assert files_with_it(True) == [".html", ".keys"]
    assert files_with_it(False) == []


def test_every_chapter_comes_alive_with_a_slider_that_changes_each_picture(
    built, tmp_path, few_frames
):
    enliven(shutil.copytree(built, tmp_path / "site"), True)
    for page in chapters():
        for cell in widget_cells(page):
            film = tmp_path / f"site/_live/data/{page.removeprefix('book/')}.{cell}.film"
            frames = json.loads(gzip.decompress(film.read_bytes()))["frames"]
            assert len({json.dumps(each["frame"]) for each in frames if each["frame"]}) >= 3, (
                film.name
            )


OVERFLOWING = """() => Reveal.getSlides().flatMap((slide, at) => {
    Reveal.slide(at);
    const [box, image] = [slide.firstChild, slide.querySelector("img")];
    const isOver = box.scrollHeight > box.clientHeight + 2 || box.scrollWidth > box.clientWidth + 2;
    return isOver || (image && image.clientHeight < 330) ? [at + 1] : [];
})"""


@pytest.mark.parametrize(
    "source", sorted((book_root() / "book/slides").glob("*.md")), ids=lambda p: p.stem
)
def test_a_deck_opens_from_a_file_and_every_slide_fits_and_has_notes(page, built, source, tmp_path):
    deck = tmp_path / "deck.html"
    deck.write_text(slides.deck(source.read_text(encoding="utf-8"), built), encoding="utf-8")
    page.goto(deck.as_uri())
    page.wait_for_selector(".reveal.ready")
    page.evaluate("MathJax.startup.promise.then(() => 1)")
    assert page.locator(".slide img").count() > 5
    assert page.locator(".math:not(:has(svg)), [data-mjx-error]").count() == 0
    assert page.evaluate(OVERFLOWING) == []
    assert all(len(each) > 40 for each in page.locator("aside.notes").all_text_contents())
