"""The daemon on a fast clock, for `daemon_week`. It loads what `coldroute serve` does, and no more."""

import asyncio
import pickle
import sys
from pathlib import Path

import coldroute.cli.serve  # noqa: F401
from coldroute.daemon.logs import configure_logs
from coldroute.serving import running, tune_process


async def for_ever(settings, problem, clock) -> None:
    async with running(settings, [problem], clock):
        await asyncio.Event().wait()


if __name__ == "__main__":
    configure_logs("error")
    tune_process()
    asyncio.run(for_ever(*pickle.loads(Path(sys.argv[1]).read_bytes())))
