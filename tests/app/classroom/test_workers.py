import asyncio
import os
import time

import pytest

from kinwidgets.app.classroom import limits, workers
from kinwidgets.app.classroom.limits import Allowance, Refusal


def test_a_job_that_overruns_is_ended_and_its_worker_replaced(monkeypatch):
    monkeypatch.setattr(workers, "COUNT", 1)
    monkeypatch.setattr(limits, "SECONDS", 0.5)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")

    async def scenario():
        pool, payer = workers.Workers([]), Allowance(0.001, 0.4)
        try:
            await pool.start()
            before = await pool.run(None, os.getpid)
            with pytest.raises(Refusal, match="too long"):
                await pool.run(payer, time.sleep, 60)
            with pytest.raises(Refusal, match="Used up"):
                payer.check("Used up")
            assert await pool.run(None, os.getpid) != before
        finally:
            pool.close()

    asyncio.run(scenario())


def test_a_reader_keeps_her_worker_unless_it_stays_busy(monkeypatch):
    monkeypatch.setattr(workers, "COUNT", 2)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")

    async def scenario():
        pool, reader = workers.Workers([]), Allowance(1, 100)
        try:
            await pool.start()
            (hers,) = {await pool.run(reader, os.getpid) for _ in range(4)}
            slow = asyncio.create_task(pool.run(reader, time.sleep, 3))
            await asyncio.sleep(0)
            assert await pool.run(reader, os.getpid) != hers
            assert not slow.done()
            slow.cancel()
        finally:
            pool.close()

    asyncio.run(scenario())
