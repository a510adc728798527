"""The live page's side of the ipywidgets protocol, and of anywidget's."""

import pytest
from playwright.sync_api import expect
from support.live import PATIENCE, run_code, settle

pytestmark = pytest.mark.browser
LINKED = """
import ipywidgets as w, traitlets
place = w.Dropdown(options=["Japan", "Chile"], description="Place")
tfr, caption, seen = w.IntSlider(1, 0, 9, description="TFR"), w.Label(), []
place.observe(lambda _: setattr(tfr, "value", 2), "value")
def tell(change):
    seen.append(change.new)
    caption.value = f"Python has {tfr.value}, after {seen}"
tfr.observe(tell, "value")
sleep = w.Button(description="Sleep")
sleep.on_click(lambda _: __import__("time").sleep(2))
w.VBox([place, tfr, caption, sleep])
"""
ANYWIDGET = '''
import anywidget, ipywidgets as w, traitlets
class Counter(anywidget.AnyWidget):
    _css = ".counter { color: rgb(1, 2, 3); }"
    _esm = """
    window.log = [...window.log ?? [], "import"];
    export default {
      initialize() { log.push("initialize"); },
      render({model, el}) {
        const button = Object.assign(document.createElement("button"), {className: "counter"});
        const show = () => button.textContent = model.get("deep").list[0].getUint8(0);
        const once = () => { log.push("once"); model.off("change:deep", once); };
        model.on("change:deep", show);
        model.on("change:deep", once);
        model.on("msg:custom", (content, [bytes]) => button.title = content + bytes.getUint8(1));
        button.onclick = () => {
          const next = new Uint8Array([0, Number(button.textContent) + 1]);
          model.set("deep", {list: [new DataView(next.buffer, 1)]});
          model.save_changes();
          model.send("sent", undefined, [next]);
        };
        show();
        el.append(button);
        return () => log.push("cleanup");
      },
    };"""
    deep = traitlets.Dict({"list": [bytes([7])]}).tag(sync=True)
one, other = Counter(), Counter()
one.on_msg(lambda _, words, buffers: one.send(f"{words} {one.deep['list'][0][0]} ", buffers))
close = w.Button(description="Close")
close.on_click(lambda _: (one.close(), other.add_class("last")))
w.HBox([one, other, close])
'''


def test_a_slider_moved_while_python_sleeps_ends_where_python_does(cell):
    output = run_code(cell, LINKED)
    output.get_by_role("button", name="Sleep").click()
    output.get_by_label("Place").select_option("Chile")
    for _ in range(3):
        output.get_by_role("slider").press("ArrowRight")
    settle(cell.page)
    # The moves were merged, and came after the choice of a place.
    expect(output).to_contain_text("Python has 4, after [2, 4]")
    expect(output.get_by_role("slider")).to_have_value("4")


@pytest.mark.parametrize(
    ("answer", "ends_at"), [("min(proposal.value, 5)", "5"), ("refuse()", "1")]
)
def test_a_slider_follows_when_python_corrects_or_refuses_a_value(cell, answer, ends_at):
    output = run_code(
        cell,
        f"""
        import ipywidgets as w, traitlets
        def refuse():
            raise traitlets.TraitError("No.")
        class Strict(w.IntSlider):
            @traitlets.validate("value")
            def _validate_value(self, proposal):
                return 1 if proposal.value == 1 else {answer}
        Strict(1, 0, 9)
        """,
    )
    output.get_by_role("slider").press("End")
    settle(cell.page)
    expect(output.get_by_role("slider")).to_have_value(ends_at)


def test_output_widgets_capture_clear_and_take_what_python_appends(cell):
    output = run_code(
        cell,
        """
        import ipywidgets as w
        outer, inner, appended = w.Output(), w.Output(), w.Output()
        appended.append_stdout("appended")
        with outer:
            print("outer")
            with inner:
                kw.book.say("inner")
        report = w.Button(description="Report")
        report.on_click(lambda _: inner.clear_output())
        report.on_click(lambda _: appended.append_stdout(str(outer.outputs)))
        display(outer, inner, appended, report)
        w.interact(lambda n=1: print("twice is", 2 * n));
        """,
    )
    areas = output.locator(".kw-output")
    expect(areas).to_have_text(["outer", "inner", "appended", "twice is 2"], timeout=PATIENCE)
    output.get_by_role("slider").press("ArrowRight")
    output.get_by_role("button", name="Report").click()
    settle(cell.page)
    expect(areas.nth(1)).to_have_text("")
    expect(areas.nth(2)).to_contain_text("'text': 'outer\\n'")
    expect(areas.nth(3)).to_have_text("twice is 4")


def test_the_standard_controls_reach_python(cell):
    output = run_code(
        cell,
        """
        import ipywidgets as w
        controls = [
            w.RadioButtons(options=["a", "b"]), w.SelectMultiple(options="cde", description="Many"),
            w.SelectionSlider(options=["f", "g"], description="Step"),
            w.FloatLogSlider(1, min=0, max=2, description="Log"), w.Textarea(description="Notes"),
            w.BoundedIntText(max=9, description="Count"), w.ToggleButton(description="Toggle"),
            w.Checkbox(description="Tick"), copy := w.Checkbox(disabled=True),
        ]
        w.jsdlink((controls[-2], "value"), (copy, "value"))
        report, shown = w.Button(description="Report", style={"font_weight": "900"}), w.Label()
        report.on_click(lambda _: setattr(shown, "value", str([c.value for c in controls])))
        folded = w.Accordion([w.VBox([report, shown])], titles=["Fold"])
        w.Tab([w.VBox(controls), folded], titles=["First", "Second"], layout={"padding": "7px"})
        """,
    )
    output.get_by_role("radio", name="b").check()
    output.get_by_label("Many").select_option(["c", "e"])
    for name in ("Step", "Log"):
        output.get_by_role("slider", name=name).press("End")
    output.get_by_label("Notes").press_sequentially("<b>")
    output.get_by_label("Count").fill("12")
    output.get_by_role("button", name="Toggle").click()
    output.get_by_label("Tick").check()
    output.get_by_role("button", name="Second").click()
    output.get_by_text("Fold").click()
    output.get_by_role("button", name="Report").click()
    expect(output).to_contain_text("['b', ('c', 'e'), 'g', 100.0, '<b>', 9, True, True, True]")
    expect(output.get_by_role("button", name="Report")).to_have_css("font-weight", "900")
    expect(output.locator("> .kw-box")).to_have_css("padding", "7px")


def test_an_anywidget_has_its_model_buffers_messages_style_and_cleanup(cell):
    output, page = run_code(cell, ANYWIDGET), cell.page
    counters = output.locator(".counter")
    expect(counters).to_have_text(["7", "7"])
    expect(counters.first).to_have_css("color", "rgb(1, 2, 3)")
    for _ in range(2):
        counters.first.click()
    expect(counters).to_have_text(["9", "7"])
    expect(counters.first).to_have_attribute("title", "sent 9 9")
    output.get_by_role("button", name="Close").click()
    expect(counters).to_have_text(["7"])
    expect(output.locator(".last .counter")).to_have_count(1)
    run_code(cell, "other.deep = {'list': [bytes([5])]}; other")
    expect(counters).to_have_text(["5"])
    happened = ["import", "initialize", "initialize", "once", "cleanup", "once", "cleanup"]
    assert page.evaluate("log") == happened


def test_a_pages_kernel_says_what_it_is_and_starts_with_no_names(cell):
    code = "import os; os.environ['KINWIDGETS_LIVE_PAGE'], [n for n in dir() if n[0] != '_']"
    names = "['In', 'Out', 'exit', 'get_ipython', 'kw', 'open', 'os', 'quit']"
    expect(run_code(cell, code)).to_have_text(f"('1', {names})")
