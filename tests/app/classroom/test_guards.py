"""What a class refuses, on a server that the tests start on loopback."""

import asyncio
import json
import socket
from types import SimpleNamespace

import psutil
import pytest
from class_client import Reader
from support.student import all_tasks, first

from kinwidgets.app.classroom import limits, student_routes, teacher_routes
from kinwidgets.app.classroom.limits import Refusal, Seats
from kinwidgets.app.classroom.server import reachable_at
from kinwidgets.app.study.tasks import Number

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("class")]
EXPLORER = {"page": "welcome", "cell": 0}
ROUTES = [name for name, _ in [*student_routes.ROUTES, *teacher_routes.ROUTES]]
PRESENT = []


@pytest.fixture
def run():
    with asyncio.Runner() as runner:
        yield runner.run
        while PRESENT:
            PRESENT.pop().close()
        runner.run(asyncio.sleep(0))


async def seated(url, cookie=""):
    PRESENT.append(reader := Reader(url, cookie))
    await reader.post("join")
    return reader


async def tfr_of(reader, state=None, act=("show",)):
    reply = await reader.post("picture", **EXPLORER, state=state, act=act)
    assert reply.code == 200, reply.body
    shown = json.loads(reply.body)
    tfr = next(each["value"] for each in shown["controls"] if each["name"] == "tfr")
    return tfr, shown["settings"].get("state")


def test_without_the_code_nothing_answers(room, run):
    cookie = run(seated(room.url)).cookie + f"; kw-teacher={room.token}"
    for url in (room.origin, f"{room.origin}/2222-2222-2222", room.url[:-1]):
        stranger = run(seated(url, cookie))
        for path in ("", "book/welcome.html", "_static/study.css", *ROUTES):
            for body in (None, b"{}"):
                assert run(stranger.fetch(path, body)).code in (404, 405), (url, path)


def test_with_the_code_no_kernel_file_or_teachers_route_answers(room, run):
    student = run(seated(room.url))
    assert run(student.fetch("book/welcome.html")).code == 200
    closed = ["api/kernels", "api/contents", "terminals/1", "lab", "kinwidgets/kernels"]
    closed += ["private.txt", "../private.txt", "%2e%2e/fingerprint", "_live/app/tasks/primer.py"]
    for path in closed:
        assert run(student.fetch(path)).code == 404, path
    assert run(student.fetch("teacher?secret=wrong")).code == 403
    for name, _ in teacher_routes.ROUTES[1:]:
        assert run(student.post(name, do="reveal")).code == 403, name
    server = psutil.Process(room.process.pid)
    everyone = [server, *server.children(recursive=True)]
    listening = [c.laddr.ip for p in everyone for c in p.net_connections() if c.status == "LISTEN"]
    assert listening == ["127.0.0.1"]
    assert not [each for each in everyone if "ipykernel" in " ".join(each.cmdline())]


def test_settings_are_her_own_and_cannot_be_made_up(room, run):
    one, other = run(seated(room.url)), run(seated(room.url))
    opening, _ = run(tfr_of(other))
    tfr, state = run(tfr_of(one, act=["move", "tfr", 4]))
    assert (tfr, run(tfr_of(other, act=["move", "focal_age", 50]))[0]) == (4, opening)
    assert run(tfr_of(one, state))[0] == 4
    for forged in (state.replace("4", "9", 1), "{}", {"rates": []}):
        assert run(one.post("picture", **EXPLORER, state=forged, act=["show"])).code == 400


def test_a_hidden_solution_and_the_projects_keys_are_never_sent(room, run):
    student, teacher = run(seated(room.url)), run(seated(room.url, f"kw-teacher={room.token}"))
    teacher.cookie = f"kw-teacher={room.token}"
    project = next(task for task in all_tasks() if task.kind == "project")
    for is_shown in (False, True):
        run(teacher.post("teacher/command", do="solutions", shown=is_shown))
        for task, is_sent in ((first("exercise", Number), is_shown), (project, False)):
            assert (b"key" in run(student.post("key", task=task.name)).body) == is_sent


def test_one_readers_bad_messages_leave_the_others_served(room, run):
    bad, good = run(seated(room.url)), run(seated(room.url))
    malformed = [b"", b"{", b"[]", b"\xff", b"[" * 7000, b'{"page": [], "cell": {}, "task": 1}']
    malformed += [json.dumps(EXPLORER | {"act": ["move", "tfr", 10**400]}).encode()]
    for body in malformed:
        for path in ("picture", "key", "answer"):
            assert run(bad.fetch(path, body)).code in (400, 404), (path, body[:20])
    large = run(bad.fetch("picture", b" " * (limits.MESSAGE + 1)))
    assert (large.code, large.body) == (413, b"A message may have 8,000 bytes at most.")
    with socket.create_connection(("127.0.0.1", int(room.origin.rpartition(":")[2]))) as raw:
        raw.sendall(b"not HTTP\r\n\r\n")
    with socket.create_connection(("127.0.0.1", int(room.origin.rpartition(":")[2])), 20) as raw:
        raw.sendall(b"POST /any/file HTTP/1.1\r\nHost: a\r\nContent-Length: 9000000\r\n\r\n")
        assert raw.recv(12) == b"HTTP/1.1 400"  # at once, and not after taking it all in

    async def flood():
        acts = (["move", "focal_age", at % 100] for at in range(400))
        replies = asyncio.gather(*(bad.post("picture", **EXPLORER, act=act) for act in acts))
        served = [(await tfr_of(good, act=["move", "tfr", tfr]))[0] for tfr in (2, 3, 5)]
        return served, await replies

    served, replies = run(flood())
    refused = [each for each in replies if each.code != 200]
    assert served == [2, 3, 5]
    assert len(refused) > 100
    assert all(each.code == 429 and float(each.headers["X-Wait"]) > 0 for each in refused)


def test_a_full_class_says_so_and_a_place_frees_when_its_reader_has_gone(monkeypatch):
    monkeypatch.setattr(limits, "READERS", 3)
    seats = Seats()
    present = [seats.of(name) for name in "abc"]
    with pytest.raises(Refusal, match="full"):
        seats.of("d")
    assert seats.of("a") is present[0]
    present[1].seen -= limits.AWAY
    seats.of("d")
    assert seats.count() == 3


def test_the_address_for_phones_is_the_real_networks(monkeypatch):
    found = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "wlan0": "192.0.2.7", "eth0": "192.0.2.8"}
    addresses = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in found.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    stats = {name: SimpleNamespace(isup=name != "eth0") for name in found}
    monkeypatch.setattr(psutil, "net_if_stats", lambda: stats)
    assert reachable_at("0.0.0.0") == ["192.0.2.7", "172.17.0.1"]
