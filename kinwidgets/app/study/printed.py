"""A task as a built page has it. Pages are built without answers, which can then be put in."""

import os
import re

from kinwidgets.app.study import texts
from kinwidgets.app.study.catalogue import find, heading
from kinwidgets.app.study.country import EXAMPLE
from kinwidgets.app.study.standing import face, wording
from kinwidgets.app.study.tasks import Choice, Task
from kinwidgets.data.notices import BUILDING

_GAP = re.compile(r"<!--answer:([\w-]+)-->")


def is_printing() -> bool:
    """Whether this Python is running a page for the build."""
    return bool(os.environ.get(BUILDING))


def _fold(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>{content}</details>" * bool(content)


def in_plain_text(task: Task) -> str:
    """A task for a viewer of notebooks that has no widgets."""
    options = task.form.options if isinstance(task.form, Choice) else ()
    return "\n- ".join([f"{heading(task)}. {wording(task)}", *options])


def as_printed(task: Task) -> str:
    """The prompt, the options and the hint, with a gap for the answer."""
    shown = face(task)
    options = "".join(f"<li>{each}</li>" for _, each in shown["form"].get("options", ()))
    options = f'<ol type="a">{options}</ol>' * bool(options)
    whose = f"<p>Your country is {EXAMPLE.name}, until you choose one in the live book.</p>"
    return (
        f'<div class="kw-card" data-task="{task.name}" data-kind="{task.kind}">'
        f'<p class="kw-card-heading">{shown["heading"]}</p>{shown["prompt"]}{options}'
        f"{whose * task.is_personal}{_fold('Hint', shown['hint'])}<!--answer:{task.name}--></div>"
    )


def with_answers(page: str) -> str:
    """A page's HTML with a folded answer in each gap. An assignment's gaps stay empty."""

    def answer(gap: re.Match[str]) -> str:
        task = find(gap[1])
        if task.kind == "project":
            return ""
        summary = "Show the solution" if task.kind == "exercise" else "Decide first, then look"
        return _fold(summary, texts.solution(task, EXAMPLE))

    return _GAP.sub(answer, page)
