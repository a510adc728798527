import asyncio
import threading

import anyio

from kinwidgets.app.server import end_requests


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
