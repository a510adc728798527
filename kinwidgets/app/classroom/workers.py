"""The few processes that compute for the whole class, each with every widget ready."""

import asyncio
import contextlib
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing import active_children, get_context
from typing import Any
from weakref import WeakKeyDictionary

import psutil
import xarray as xr

from kinwidgets.app.classroom import jobs, limits
from kinwidgets.app.classroom.limits import Allowance, Refusal

COUNT = min(os.cpu_count() or 1, 3)
_LOYALTY = 0.06
"""Seconds after which a job takes any worker."""


class _Worker:
    def __init__(self) -> None:
        self._pool = ProcessPoolExecutor(1, get_context("spawn"))
        self.added, self.id = 0, 0

    async def call(self, job: Callable[..., Any], *arguments: Any) -> Any:
        return await asyncio.wrap_future(self._pool.submit(job, *arguments))

    def end(self) -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            psutil.Process(self.id).kill()
        self._pool.shutdown(wait=False, cancel_futures=True)


@dataclass(eq=False)
class _Request:
    given: "asyncio.Future[_Worker]"
    wanted: _Worker | None


class Workers:
    """Jobs are done in the order of their coming. One that overruns loses its process.

    A reader's job waits briefly for the worker that did her last, which may still have the results.
    """

    def __init__(self, added: list[xr.Dataset]) -> None:
        self.added = added
        """The teacher's rates. A worker takes new ones before its next job."""
        self._idle: list[_Worker] = []
        self._waiting: list[_Request] = []
        self._last: WeakKeyDictionary[Allowance, _Worker] = WeakKeyDictionary()
        self._starting: set[asyncio.Task[None]] = set()

    async def _start_one(self) -> None:
        worker = _Worker()
        worker.added = len(self.added)
        worker.id = await worker.call(jobs.start, list(self.added))
        self._hand_out(worker)

    async def start(self) -> None:
        """Return when all are ready."""
        os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the workers already use the cores
        await asyncio.gather(*(self._start_one() for _ in range(COUNT)))

    def _hand_out(self, *free: _Worker) -> None:
        self._idle += free
        for request in list(self._waiting):
            if not self._idle:
                return
            worker = request.wanted or self._idle[0]
            if worker in self._idle and not request.given.done():
                self._idle.remove(worker)
                request.given.set_result(worker)

    async def _take(self, wanted: _Worker | None) -> _Worker:
        if len(self._waiting) >= limits.QUEUE:
            raise Refusal(503, "The teacher's computer is busy. This page will try again.", 1)
        self._waiting.append(request := _Request(asyncio.Future(), wanted))
        try:
            self._hand_out()
            if not request.given.done():
                await asyncio.wait([request.given], timeout=_LOYALTY)
                request.wanted = None
                self._hand_out()
            return await request.given
        finally:
            self._waiting.remove(request)

    async def run(self, payer: Allowance | None, job: Callable[..., Any], *arguments: Any) -> Any:
        """A job's result. Its time is taken from the ``payer``; the teacher's jobs have none."""
        worker = await self._take(self._last.get(payer) if payer else None)
        began, is_lost = time.monotonic(), False
        try:
            while worker.added < len(self.added):
                worker.added += 1
                await worker.call(jobs.add, self.added[worker.added - 1])
                began = time.monotonic()
            patience = limits.SECONDS if payer else None
            return await asyncio.wait_for(worker.call(job, *arguments), patience)
        except (TimeoutError, BrokenProcessPool):
            is_lost = True
            raise Refusal(422, "That takes too long to compute for a class. Press Reset.") from None
        except (ValueError, OSError) as error:
            raise Refusal(400, str(error)) from None
        finally:
            if payer:
                payer.use(time.monotonic() - began)
                self._last[payer] = worker
            if is_lost:
                worker.end()
                self._starting.add(task := asyncio.create_task(self._start_one()))
                task.add_done_callback(self._starting.discard)
            else:
                self._hand_out(worker)

    def close(self) -> None:
        """End them all, also those that are starting."""
        for process in active_children():
            process.kill()
