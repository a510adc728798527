import asyncio
import contextlib
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import anyio
import psutil
import pytest

from kinwidgets.app.server import end_requests, listening


def test_a_request_cut_off_by_ctrl_c_releases_its_worker_thread():
    loop = asyncio.new_event_loop()
    started = loop.create_future()

    async def request():
        started.set_result(await anyio.to_thread.run_sync(threading.current_thread))
        await asyncio.Event().wait()

    task = loop.create_task(request())
    worker = loop.run_until_complete(started)
    assert worker.is_alive()
    end_requests(loop)
    loop.close()
    worker.join(10)
    assert task.cancelled()
    assert not worker.is_alive()


STUCK = """
import subprocess, sys, time
from kinwidgets.app.server import leave_within
sleeper = [sys.executable, "-c", "import time; time.sleep(60)"]
for name in ("ipykernel_launcher", "browser"):
    print(subprocess.Popen([*sleeper, name], stdout=subprocess.DEVNULL).pid, flush=True)
leave_within(0.5)
time.sleep(60)
"""


def is_running(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(process).status() != psutil.STATUS_ZOMBIE
    return False


def test_a_server_that_hangs_as_it_stops_still_ends_with_its_kernels_but_not_the_browser():
    printed = subprocess.check_output([sys.executable, "-c", STUCK], timeout=50)
    kernel, browser = map(int, printed.split())
    try:
        assert (is_running(kernel), is_running(browser)) == (False, True)
    finally:
        psutil.Process(browser).kill()


def test_jupyter_loads_without_the_grammar_of_iris_and_still_checks_addresses():
    code = """
import sys
from kinwidgets.app.imports import skip_iri_grammar
skip_iri_grammar()
import jsonschema, jupyter_server.serverapp, nbformat
nbformat.validate(nbformat.v4.new_notebook())
print("lark" in sys.modules, jsonschema.FormatChecker().conforms("no address", "uri"))
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"False", b"False"]


def test_servers_that_start_together_each_hold_a_port_of_their_own():
    with listening(0) as taken, ThreadPoolExecutor(8) as pool, contextlib.ExitStack() as stack:
        first = taken.getsockname()[1]
        held = list(map(stack.enter_context, pool.map(listening, [first] * 8)))
        addresses = {each.getsockname() for each in held}
        assert len(addresses) == 8
        for host, port in addresses:
            assert (host, port > first) == ("127.0.0.1", True)
            with pytest.raises(OSError, match="in use"):
                socket.create_server((host, port))
    with pytest.raises(ValueError, match="no port 70000"):
        listening(70000)
