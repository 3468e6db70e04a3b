"""The inside of a worker process: it takes some work, and then does one task after another.

Messages are pickles on standard input and output. It has no other tie to its parent, so it needs
neither a fork, which solver threads do not survive, nor a guard in the user's main script.
"""

import os
import pickle
import sys
import threading
from queue import SimpleQueue
from typing import Any, BinaryIO

from motifctl.campaigns.tasks import Failure, Status, Work
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError
from motifctl.runtime.processes import die_with, is_refused_memory, resident_bytes


def serve(lifeline: int) -> None:
    """Answer the parent until it hangs up. A `lifeline` of -1 is none."""
    if lifeline >= 0:
        die_with(lifeline)
    sys.set_int_max_str_digits(0)
    requests, replies = _take_standard_streams()
    inbox: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()

    def reply(value: object, is_fit: bool) -> None:
        pickle.dump((value, is_fit), replies)
        replies.flush()

    try:
        work = pickle.loads(inbox.get())
        work.prepare()
    except Exception as error:
        reply(_failure(error), False)
        return
    threads, idle = threading.active_count(), resident_bytes(os.getpid())
    reply(None, True)
    while True:
        task, seconds, memory = inbox.get()
        value = _attempt(work, task, Budget(seconds, memory=memory))
        # Neither an abandoned solver thread nor a swollen heap may burden the next task.
        is_lean = resident_bytes(os.getpid()) - idle < (memory - idle) / 4
        reply(value, is_lean and threading.active_count() <= threads)


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """Keep the pipes to the parent from whatever a task reads or prints."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    return requests, replies


def _listen(requests: BinaryIO, inbox: "SimpleQueue[Any]") -> None:
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)


def _attempt(work: Work[Any, Any], task: object, budget: Budget) -> object:
    try:
        return work(task, budget)
    except BaseException as error:  # a panic in native code is no Exception
        return _failure(error)


def _failure(error: BaseException) -> Failure:
    if isinstance(error, InputError):
        return Failure(Status.ERROR, str(error))
    if isinstance(error, OutOfBudget):
        return Failure(Status.after(error.stop), "stopped before anything was known")
    if is_refused_memory(error):
        return Failure(Status.MEMORY, "the system refused more memory")
    return Failure(Status.CRASHED, f"{type(error).__name__}: {error}")
