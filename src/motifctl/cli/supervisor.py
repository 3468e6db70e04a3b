"""The backstop that makes limits hold, whatever a command is doing.

The command runs in a forked child, which hands its output to the parent. If it overruns a limit,
ignores Ctrl-C or dies, the parent ends it and finishes the output as a partial answer.
Without fork, a thread does the same, short of what a call that holds the interpreter lock prevents.
"""

import marshal
import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic, sleep
from typing import BinaryIO, NoReturn

from motifctl.cli.outlet import Ending, Outlet
from motifctl.runtime.processes import GRACE_SECONDS, POLL_SECONDS, Watch, cause_of_death, die_with
from motifctl.runtime.result import Stop

Command = Callable[[Outlet], int]

_INTERRUPT_SECONDS = 0.6
_LEAST_GRACE_SECONDS = 0.8
_CLOSED_PIPE = 141  # what a shell reports for a program that SIGPIPE ended
_BUG = 70


def supervise(command: Command, arguments: Sequence[str]) -> NoReturn:
    """Run the command of a command line, and end this process with its exit status."""
    backstop = _Backstop(arguments)
    if hasattr(os, "fork"):
        (messages, sender), (lifeline, keeper) = os.pipe(), os.pipe()
        # Ctrl-C waits until each side is ready for it.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            child = os.fork()
        except OSError:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        else:
            for end in (sender, lifeline) if child else (messages, keeper):
                os.close(end)
            if child:
                _parent(backstop, child, os.fdopen(messages, "rb"))
            die_with(lifeline)
            _child(command, _Relay(arguments, os.fdopen(sender, "wb")))
    _alone(command, backstop)


class _Backstop(Outlet):
    """The outlet that knows when the command must be ended, and what is then left to print."""

    def __init__(self, arguments: Sequence[str]) -> None:
        super().__init__(arguments)
        self.pid = os.getpid()
        self.status: int | None = None
        self.interrupted = math.inf
        self._started = monotonic()
        self._watch: Watch | None = None
        self._ending = Ending("{" if "--json" in arguments else None, self.blank)
        self._has_printed = False
        self._printing = threading.RLock()

    def begin(self, seconds: float | None, memory: int | None) -> None:
        # The user's clock has run since the start, so a slow start shortens the grace.
        grace = max(GRACE_SECONDS - (monotonic() - self._started), _LEAST_GRACE_SECONDS)
        self._watch = Watch(self.pid, seconds, memory, grace)

    def interrupt(self) -> None:
        self.interrupted = min(self.interrupted, monotonic())

    def write(self, text: str, ending: Ending) -> None:
        with self._printing:
            self._print(text)
            self._ending = ending

    def finish(self, text: str, status: int) -> None:
        with self._printing:
            self.status = status
            self._print(text)

    def await_overrun(self) -> Stop:
        """Return when the command must be ended, with the reason."""
        while monotonic() < self.interrupted + _INTERRUPT_SECONDS:
            if self._watch is not None and (stop := self._watch.overrun()):
                return stop
            sleep(POLL_SECONDS)
        return Stop.INTERRUPT

    def cut(self, stop: Stop, *notes: str) -> NoReturn:
        """Finish the output, unless the command has done so, and exit."""
        with self._printing:
            if self.status is None:
                if sys.stderr.isatty():  # it may show a line of progress
                    print("\r\x1b[K", end="", file=sys.stderr, flush=True)
                self.finish(self._ending.text(stop, *notes), 3)
            self.exit(3)

    def exit(self, status: int) -> NoReturn:
        """Exit with `status`, if the command has earned no other, leaving no JSON object open."""
        with self._printing:
            if self.status is None and self._has_printed:
                self.finish(self._ending.text(Stop.UNPROVEN), status)
            earned = status if self.status is None else self.status
            _exit(130 if self.interrupted < math.inf else earned)

    def abandon(self, status: int) -> NoReturn:
        """Exit at once, and take the command along."""
        if self.pid != os.getpid():
            with suppress(OSError):
                os.kill(self.pid, signal.SIGKILL)
                os.waitpid(self.pid, 0)
        os._exit(status)

    def _print(self, text: str) -> None:
        self._has_printed |= bool(text)
        try:
            super()._print(text)
        except BrokenPipeError:
            self.abandon(_CLOSED_PIPE)
        except OSError as error:
            print(f"error: cannot write the output: {error.strerror}", file=sys.stderr)
            self.abandon(2)


class _Relay(Outlet):
    """The child's outlet, which passes each call on to the parent's."""

    def __init__(self, arguments: Sequence[str], pipe: BinaryIO) -> None:
        super().__init__(arguments)
        self._pipe = pipe

    def begin(self, seconds: float | None, memory: int | None) -> None:
        self.send("begin", seconds, memory)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])

    def write(self, text: str, ending: Ending) -> None:
        self.send("write", text, tuple(ending))

    def finish(self, text: str, status: int) -> NoReturn:
        self.send("finish", text, status)
        _exit(status)  # to return would be to free a large result piece by piece

    def send(self, *message: object) -> None:
        self._pipe.write(marshal.dumps(message))  # type: ignore[arg-type]
        self._pipe.flush()


def _child(command: Command, relay: _Relay) -> NoReturn:
    signal.signal(signal.SIGINT, lambda *_: None)
    status = _guarded(command, relay)
    relay.send("exit", status)
    _exit(status)


def _parent(backstop: _Backstop, child: int, messages: BinaryIO) -> NoReturn:
    overruns: list[Stop] = []
    reaping = threading.Lock()  # once the child is reaped, its number may be another's

    def signal_child(number: int) -> None:
        if reaping.acquire(blocking=False):
            os.kill(child, number)
            reaping.release()

    def on_interrupt(*_: object) -> None:
        backstop.interrupt()
        signal_child(signal.SIGINT)

    def watch() -> None:
        overruns.append(backstop.await_overrun())
        signal_child(signal.SIGKILL)
        # Output is still owed, but Ctrl-C does not wait for a reader that has stalled.
        while monotonic() < backstop.interrupted + 1.5 * _INTERRUPT_SECONDS:
            sleep(POLL_SECONDS)
        os._exit(130)

    backstop.pid = child
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.signal(signal.SIGINT, on_interrupt)
    threading.Thread(target=watch, daemon=True).start()
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    status = _follow(messages, backstop)
    reaping.acquire()
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    backstop.pid = os.getpid()
    if status is not None:
        backstop.exit(status)
    if overruns:
        backstop.cut(overruns[0])
    stop, cause = cause_of_death(code)
    print(f"error: {cause}", file=sys.stderr)
    backstop.cut(stop)


def _follow(messages: BinaryIO, backstop: _Backstop) -> int | None:
    """Do as the child says. Return its exit status, or None if it dies before it has one."""
    while True:
        try:
            message = marshal.load(messages)
        except EOFError:
            return None
        match message:
            case "begin", seconds, memory:
                backstop.begin(seconds, memory)
            case "write", text, ending:
                backstop.write(text, Ending(*ending))
            case "finish", text, status:
                backstop.finish(text, status)
                return int(status)
            case "exit", status:
                return int(status)


def _alone(command: Command, backstop: _Backstop) -> NoReturn:
    signal.signal(signal.SIGINT, lambda *_: backstop.interrupt())
    threading.Thread(target=lambda: backstop.cut(backstop.await_overrun()), daemon=True).start()
    backstop.exit(_guarded(command, backstop))


def _guarded(command: Command, outlet: Outlet) -> int:
    """Run the command. A bug must not pass for a failed check, which also exits with 1."""
    try:
        return command(outlet)
    except BaseException as error:
        sys.__excepthook__(type(error), error, error.__traceback__)
        print("error: this is a bug in motifctl; please report the lines above", file=sys.stderr)
        return _BUG


def _exit(status: int) -> NoReturn:
    """Skip the interpreter's shutdown, in which an abandoned solver thread may hang or crash."""
    for stream in sys.stdout, sys.stderr:
        with suppress(OSError, ValueError):
            stream.flush()
    os._exit(status)
