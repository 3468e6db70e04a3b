"""The program with a `traps` that misbehaves as its first argument says.

Each misbehaviour would last for hours. It writes its process number to standard error as it begins.
"""

import itertools
import os
import re
import resource
import signal
import sys
import threading
import time

import motifctl
from motifctl.cli.app import main
from motifctl.motifs.trap_spaces import TrapSpaces
from motifctl.runtime import clock


def result(network, spaces, count):
    return TrapSpaces(count=count, spaces=spaces, kind="minimal", network=network)


def loop(network, **_):
    while True:
        pass


def hold_the_lock(network, **_):
    sum(itertools.repeat(1, 10**15))  # no other thread runs, and no signal handler


def stream_then_hang(network, spill, **_):
    for _ in range(20_000):
        spill({"a": 1})
    hold_the_lock(network)


def print_for_ever(network, **_):
    return result(network, itertools.repeat({"a": 1}), 10**15)


def eat_memory(network, **_):
    hoard = [b"x" * 2**20 for _ in range(600)]
    hold_the_lock(hoard)


def refused_memory(network, **_):
    raise MemoryError


def refused_a_thread(network, **_):
    raise RuntimeError("can't start new thread")


def abort(network, **_):
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.abort()


def killed(network, **_):
    os.kill(os.getpid(), signal.SIGKILL)


def bug(network, **_):
    raise KeyError("oops")


def leave_a_thread(network, **_):
    threading.Thread(target=threading.Event().wait).start()
    return result(network, [{"a": 1}], 1)


def compile_slowly(network, budget, **_):
    for _ in range(2):
        with clock.compiling():
            time.sleep(1.5)
    budget.check()
    return result(network, [{"a": 1}], 1)


def announced(network, **options):
    print(os.getpid(), file=sys.stderr, flush=True)
    return misbehaviour(network, **options)


if __name__ == "__main__":
    name = sys.argv.pop(1)
    if name.endswith("-without-fork"):
        del os.fork
    misbehaviour = globals()[re.sub("-without-fork", "", name)]
    motifctl.trap_spaces = announced
    main()
