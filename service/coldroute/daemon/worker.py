"""A solver process. It alone loads numba and scikit-learn, and it never outlives the daemon."""

import ctypes
import gc
import multiprocessing
import os
import pickle
import queue
import signal
import socket
import struct
import sys
import threading
import traceback

from coldroute.memory import collect_rarely
from coldroute_schemas.errors import InputError
from coldroute_solver.fallback import solve_by_insertion
from coldroute_solver.settings import Search
from coldroute_solver.task import Solution, Task

LENGTH = struct.Struct("!Q")
"""Stands before each pickle that a worker sends."""
STOP = pickle.dumps(None)
"""In place of a request: calls off the last one, which is still answered."""
_PR_SET_PDEATHSIG = 1


def work(channel: socket.socket) -> None:
    """Says when it is warm, then answers each (task, search) with a Solution, or a traceback as text."""
    _settle_in()
    from coldroute_solver import planner, search

    if not search.is_compiled():
        _send(channel, "compiling")
    search.warm_up()
    gc.freeze()
    _send(channel, "warm")
    waiting = queue.SimpleQueue[tuple[Task, Search, search.Stop] | None]()

    def listen() -> None:
        stop = search.Stop()
        try:
            with channel.makefile("rb") as requests:
                while requests.peek(1):
                    if request := pickle.load(requests):
                        waiting.put((*request, stop := search.Stop()))
                    else:
                        stop.set()
        finally:
            waiting.put(None)

    threading.Thread(target=listen, daemon=True).start()
    for task, settings, stop in iter(waiting.get, None):
        try:
            _send(channel, planner.plan(task, settings, stop=stop))
        except Exception:
            _send(channel, traceback.format_exc())


def insert(channel: socket.socket) -> None:
    """Answers one (task, seconds) by insertion. It loads no compiler, which may be what has failed."""
    _settle_in()
    with channel.makefile("rb") as requests:
        _send(channel, solve_by_insertion(*pickle.load(requests)))


def learn(channel: socket.socket) -> None:
    """Answers one Homework with a pickled Lesson, or with the cause of its failure."""
    _settle_in()
    from coldroute.history.learning import do_homework

    with channel.makefile("rb") as requests:
        try:
            _send(channel, pickle.dumps(do_homework(pickle.load(requests))))
        except InputError as error:
            _send(channel, str(error))
        except Exception:
            _send(channel, traceback.format_exc())


def _settle_in() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the daemon ends us.
    _die_with_parent()
    collect_rarely()


def _send(channel: socket.socket, reply: Solution | bytes | str) -> None:
    data = pickle.dumps(reply)
    channel.sendall(LENGTH.pack(len(data)) + data)


def _die_with_parent() -> None:
    """Linux ends even a worker that is stuck in compiled code. Elsewhere a thread has to do it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
