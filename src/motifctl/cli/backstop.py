"""Running a command under the supervisor, so that its output is a whole answer however it ends.

The command runs in a forked child, which hands its output to the parent, each piece with the
`Ending` that would close it. If the child is killed or crashes, the parent prints that ending.
Without fork, the command runs in this process and the watchdog's thread prints the ending; a native
call that holds the interpreter lock can then delay it.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from time import monotonic
from typing import NoReturn

from motifctl.cli.outlet import Ending, Outlet
from motifctl.cli.streams import clear_progress
from motifctl.runtime import clock
from motifctl.runtime.processes import exit_now, is_refused_memory
from motifctl.runtime.result import Stop
from motifctl.runtime.supervisor import (
    GRACE_SECONDS,
    INTERRUPT_SECONDS,
    Child,
    ChildEnded,
    Parent,
    Watchdog,
)

Command = Callable[[Outlet], int]

_LEAST_GRACE_SECONDS = 0.8
_BUG = 70


def supervise(command: Command, arguments: Sequence[str]) -> NoReturn:
    """Run the command of a command line, and end this process with its exit status."""
    backstop = _Backstop(arguments)
    clock.listeners.append(backstop.announce_compiling)
    if hasattr(signal, "SIGCHLD"):  # if it were ignored, the child's exit status would be lost
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    _defer_ctrl_c(True)  # until each side is ready for it
    try:
        child = Child.fork(lambda parent: _in_child(command, _Relay(arguments, parent)))
    except OSError:
        _in_this_process(command, backstop)
    _in_parent(child, backstop)


class _Backstop(Outlet):
    """The outlet that prints, and that knows what is left to print if the command is cut off."""

    watchdog: Watchdog

    def __init__(self, arguments: Sequence[str]) -> None:
        super().__init__(arguments)
        self._status: int | None = None
        self._started = monotonic()
        self._ending = Ending("{" if "--json" in arguments else None, self.blank)
        self._has_printed = self._has_announced = self._is_interrupted = False
        self._printing = threading.RLock()

    def begin(self, seconds: float | None, memory: int | None) -> None:
        # The user's clock has run since the start, so a slow start shortens the grace.
        grace = max(GRACE_SECONDS - (monotonic() - self._started), _LEAST_GRACE_SECONDS)
        self.watchdog.limit(seconds, memory, grace)

    def interrupt(self) -> None:
        self._is_interrupted = True
        self.watchdog.interrupt()

    def write(self, text: str, ending: Ending) -> None:
        with self._printing:
            self._print(text)
            self._ending = ending

    def finish(self, text: str, status: int) -> None:
        with self._printing:
            self._status = status
            self._print(text)

    def announce_compiling(self, has_begun: bool) -> None:
        """Tell the user, once, why nothing seems to happen."""
        if has_begun and not self._has_announced:
            self._has_announced = True
            clear_progress()
            print(f"note: {clock.COMPILING}", file=sys.stderr)

    def cut(self, stop: Stop) -> NoReturn:
        """Finish the output as a partial answer, unless the command has finished it, and exit."""
        with self._printing:
            if self._status is None:
                clear_progress()
                self.finish(self._ending.text(stop), 3)
            self.exit(3)

    def exit(self, status: int) -> NoReturn:
        """Exit with `status`, if the command has earned no other, leaving no JSON object open."""
        with self._printing:
            if self._status is None and self._has_printed:
                self.finish(self._ending.text(Stop.UNPROVEN), status)
            earned = status if self._status is None else self._status
            exit_now(130 if self._is_interrupted else earned)

    def _print(self, text: str) -> None:
        self._has_printed |= bool(text)
        try:
            super()._print(text)
        except SystemExit as end:  # the output cannot be written; a child dies with this process
            os._exit(int(end.code or 0))


class _Relay(Outlet):
    """The child's outlet, which passes each call on to the parent's."""

    def __init__(self, arguments: Sequence[str], parent: Parent) -> None:
        super().__init__(arguments)
        self.parent = parent

    def begin(self, seconds: float | None, memory: int | None) -> None:
        self.parent.send(("begin", seconds, memory))
        _defer_ctrl_c(False)

    def write(self, text: str, ending: Ending) -> None:
        self.parent.send(("write", text, ending))

    def finish(self, text: str, status: int) -> NoReturn:
        self.parent.send(("finish", text, status))
        exit_now(status)  # to return would be to free a large result piece by piece


def _in_child(command: Command, relay: _Relay) -> None:
    signal.signal(signal.SIGINT, lambda *_: None)
    relay.parent.send(("exit", _guarded(command, relay)))


def _in_parent(child: Child, backstop: _Backstop) -> NoReturn:
    def on_interrupt(*_: object) -> None:
        backstop.interrupt()
        child.interrupt()
        # Output is still owed, but Ctrl-C does not wait for a reader that has stalled.
        if not signal.getitimer(signal.ITIMER_REAL)[0]:
            signal.setitimer(signal.ITIMER_REAL, 1.5 * INTERRUPT_SECONDS)

    backstop.watchdog = child.watchdog
    signal.signal(signal.SIGALRM, lambda *_: os._exit(130))
    signal.signal(signal.SIGINT, on_interrupt)
    _defer_ctrl_c(False)
    try:
        status = _follow(child, backstop)
    except ChildEnded as end:
        if end.crash is not None:
            print(f"error: {end.crash}", file=sys.stderr)
        backstop.cut(end.stop)
    child.close()
    backstop.exit(status)


def _follow(child: Child, backstop: _Backstop) -> int:
    """Repeat the calls that the child makes on its outlet, and return its exit status."""
    while True:
        match child.receive():
            case "begin", seconds, memory:
                backstop.begin(seconds, memory)
            case "write", text, ending:
                backstop.write(text, ending)
            case "finish", text, status:
                backstop.finish(text, status)
                return int(status)
            case "exit", status:
                return int(status)


def _in_this_process(command: Command, backstop: _Backstop) -> NoReturn:
    backstop.watchdog = Watchdog(os.getpid(), backstop.cut)
    signal.signal(signal.SIGINT, lambda *_: backstop.interrupt())
    _defer_ctrl_c(False)
    backstop.exit(_guarded(command, backstop))


def _defer_ctrl_c(is_deferred: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):
        how = signal.SIG_BLOCK if is_deferred else signal.SIG_UNBLOCK
        signal.pthread_sigmask(how, [signal.SIGINT])


def _guarded(command: Command, outlet: Outlet) -> int:
    """Run the command. A bug must not pass for a failed check, which also exits with 1."""
    try:
        return command(outlet)
    except BaseException as error:
        if is_refused_memory(error):
            print("error: the system gives too little memory to start", file=sys.stderr)
            return 3
        sys.__excepthook__(type(error), error, error.__traceback__)
        print("error: this is a bug in motifctl; please report the lines above", file=sys.stderr)
        return _BUG
