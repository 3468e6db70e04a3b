"""The program with a `traps` and a `report` that misbehave as its first argument says.

Each misbehaviour would last for hours. It writes its process number to standard error as it begins.
"""

import functools
import itertools
import os
import resource
import signal
import sys
import threading
import time

import fake_clock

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
    much_later = fake_clock.now() + 99
    for _ in range(2):
        with clock.compiling():
            fake_clock.wait_for(much_later)
            time.sleep(0.1)  # a chance for the watchdog to kill it wrongly
    budget.check()
    return result(network, [{"a": 1}], 1)


def in_place_of(analysis):
    @functools.wraps(analysis)  # a command passes what the signature names
    def announced(network, **options):
        print(os.getpid(), file=sys.stderr, flush=True)
        return misbehaviour(network, **options)

    return announced


if __name__ == "__main__":
    name, *lacking = sys.argv.pop(1).split("-without-")
    if "fork" in lacking:
        del os.fork
    if "alarm" in lacking:  # after Ctrl-C it gives up on the output, even if that is only slow
        signal.setitimer = lambda *_: None
    misbehaviour = globals()[name]
    motifctl.trap_spaces, motifctl.report = map(
        in_place_of, (motifctl.trap_spaces, motifctl.report)
    )
    main()
