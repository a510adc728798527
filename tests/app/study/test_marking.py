import json

import pandas as pd
import pytest
from support.student import all_tasks, as_given, first

import kinwidgets as kw
from kinwidgets.app.cli import main
from kinwidgets.app.study.assigning import read_assigned
from kinwidgets.app.study.country import Country, countries_of
from kinwidgets.app.study.record import MARK
from kinwidgets.app.study.tasks import Choice, Code, Number, Words, _solved

PROJECT = [task for task in all_tasks() if task.kind == "project"]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def hand_in(folder, name="Student A"):
    file, content = kw.book.my_work().reply("hand in", name)["file"]
    (folder / file).write_text(content)
    return folder / file


def marked(folder, *options):
    output = folder.parent / "marks.csv"
    main(["mark", str(folder), "-o", str(output), "--overwrite", *map(str, options)])
    return pd.read_csv(output, keep_default_na=False, dtype=str).set_index("file")


def answer(task, value):
    kw.book.ask(task.name).reply("answer", as_given(task, value))


def test_the_project_is_marked_for_the_country_that_she_was_given(folder, tmp_path):
    japan = Country("Japan")
    kw.book.my_work().reply("country", list(japan))
    for task in PROJECT:
        answer(task, "=My words" if isinstance(task.form, Words) else task.key(japan).right)
    hand_in(folder)
    by_machine = sum(task.points for task in PROJECT if not isinstance(task.form, Words))
    assert sum(task.points for task in PROJECT) == 100
    for country, points in (("Japan", by_machine), ("Chile", 0)):
        (tmp_path / "given.csv").write_text(f"name;country;source\nstudent a;{country};bundled\n")
        row = marked(folder, "--countries", tmp_path / "given.csv").iloc[0]
        assert row["project points"] == str(points)
        assert ("not her country" in row["problems"]) == (not points)
    assert list(row).count("'=My words") == 5


def test_first_tries_and_opened_solutions_are_told_apart(folder):
    question, exercise = first("question", Choice), first("exercise", Number)
    answer(question, question.key().mistakes[0][0])
    answer(question, question.key().right)
    kw.book.ask(exercise.name).reply("solution", None)
    answer(exercise, exercise.key().right)
    hand_in(folder)
    row = marked(folder).iloc[0]
    assert row["questions right first time"] == row["exercises right"] == "0"
    assert row["exercises right after the solution"] == "1"


def test_her_code_is_never_run_and_her_verdict_is_not_believed(folder, work, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    work.add(first("exercise", Code).name, "answer", value=code, code=code, is_right=True)
    hand_in(folder)
    assert marked(folder).iloc[0]["exercises right"] == "0"
    assert not (tmp_path / "ran").exists()


def test_each_damaged_file_is_one_line_and_the_rest_are_marked(folder):
    task = first("question", Choice)
    answer(task, task.key().right)
    whole = hand_in(folder).read_bytes()
    odd = {"task": PROJECT[0].name, "action": "answer", "time": "", "country": ["Oz", "none"]}
    damaged = {
        "cut.json": whole[:-20],
        "empty.json": b"",
        "deep.json": b"[" * 100_000,
        "essay.docx": b"PK\x03\x04\xff\xfe",
        "notebook.ipynb": b'{"cells": []}',
        "later.json": json.dumps({MARK: 2}).encode(),
        "entries.json": json.dumps({MARK: 1, "entries": [3, odd]}).encode(),
    }
    for name, content in damaged.items():
        (folder / name).write_bytes(content)
    table = marked(folder)
    assert len(table) == len(damaged) + 1
    assert all(table.loc[list(damaged), "problems"].str.contains("ot marked"))
    row = table.loc["kinwidgets-work-Student-A.json"]
    assert (row["problems"], row["questions right first time"]) == ("", "1")
    with pytest.raises(SystemExit, match="exists already"):
        main(["mark", str(folder), "-o", str(folder.parent / "marks.csv")])


def test_marking_downloads_nothing_for_a_hand_in(folder, work):
    _solved.cache_clear()  # another test may have left Niger's keys, from its own download
    work.add(PROJECT[0].name, "answer", value=1.0, country=["Niger", "wpp2024"])
    hand_in(folder)
    assert "kinwidgets data fetch wpp2024" in marked(folder).iloc[0]["problems"]
    assert "Could not download" not in marked(folder).iloc[0]["problems"]


def test_each_student_gets_another_country_and_keeps_it_when_one_joins(tmp_path):
    def given(count, encoding="utf-16"):
        names = "\r\n".join(f"Élève {n}" for n in range(count))
        (tmp_path / "names.txt").write_bytes(names.encode(encoding))
        main(["assign", str(tmp_path / "names.txt"), "-o", str(tmp_path / "to.csv"), "--overwrite"])
        return read_assigned(tmp_path / "to.csv")

    most = len(countries_of("bundled"))
    assert given(3).items() < given(most).items()
    assert len(set(given(most).values())) == most
    assert "eleve0" in given(1)
    with pytest.raises(SystemExit, match="Save it as UTF-8"):
        given(1, "cp1252")
    with pytest.raises(SystemExit, match="Use --source wpp2024"):
        given(most + 1)
