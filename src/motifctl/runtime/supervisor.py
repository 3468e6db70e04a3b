"""The supervisor of child processes, which makes limits hold whatever the work is doing.

An analysis checks its own budget, but it cannot during grounding, a decision-diagram operation or
any other long native call, and such a call may also crash. So work with hard limits runs in a child
process. The parent holds a `Child`, and the child a `Parent`; they exchange pickled messages.
A `Watchdog` kills a child that overruns, and no child outlives its parent.

The command line forks one child for the command. A screen or a batch spawns one for each worker.
"""

import math
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib import import_module
from queue import SimpleQueue
from time import monotonic
from typing import IO, Any, NoReturn, Protocol

from motifctl.runtime import clock
from motifctl.runtime.processes import (
    cpu_limit,
    die_with,
    exit_now,
    memory_kills,
    resident_bytes,
    spare_address_space,
)
from motifctl.runtime.result import Stop

POLL_SECONDS = 0.025

# What work may take beyond a limit, to stop by itself and hand over its partial result.
GRACE_SECONDS = 1.5
INTERRUPT_SECONDS = 0.6
_GRACE_FACTOR = 1.2
_GRACE_BYTES = 32 * 2**20

_LAST_WORDS = 300  # bytes
_CREATE_NEW_PROCESS_GROUP = 0x200  # `subprocess` has this name on Windows only
_BOOT = f"import sys; sys.path[:] = sys.argv[4:]; import {__name__} as m; m._boot(*sys.argv[1:4])"


class Watchdog:
    """A thread that watches process `pid`, and calls `on_overrun` once if it must be ended.

    That is when it has used up the grace after a limit or an interrupt, or when `is_cancelled`.
    """

    def __init__(
        self,
        pid: int,
        on_overrun: Callable[[Stop], None],
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.pid = pid
        self.overrun: Stop | None = None
        self._on_overrun = on_overrun
        self._is_cancelled = is_cancelled
        self._interrupted = math.inf
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self.limit(None, None)
        threading.Thread(target=self._watch, daemon=True).start()

    def limit(
        self, seconds: float | None, memory: int | None, grace: float = GRACE_SECONDS
    ) -> None:
        """Allow `seconds` from now and `memory` resident bytes, in place of any earlier limits."""
        with self._lock:
            self._deadline = math.inf if seconds is None else clock.now() + seconds + grace
            self._memory = memory
            self._last_fitted = monotonic()

    def interrupt(self) -> None:
        """Note that the process has been asked to stop. Safe from a signal handler."""
        self._interrupted = min(self._interrupted, monotonic())

    def close(self) -> None:
        """Stop watching. After this, `on_overrun` is not called."""
        with self._lock:
            self._closed.set()

    def _watch(self) -> None:
        while self.overrun is None and not self._closed.wait(POLL_SECONDS):
            with self._lock:
                if not self._closed.is_set() and (stop := self._exceeded()):
                    self.overrun = stop
                    self._on_overrun(stop)

    def _exceeded(self) -> Stop | None:
        if self._is_cancelled() or monotonic() >= self._interrupted + INTERRUPT_SECONDS:
            return Stop.INTERRUPT
        if clock.now() >= self._deadline:
            return Stop.TIME
        if self._memory is None:
            return None
        used = resident_bytes(self.pid)
        if used <= self._memory:
            self._last_fitted = monotonic()
        too_long = monotonic() - self._last_fitted > GRACE_SECONDS
        too_much = used > self._memory * _GRACE_FACTOR + _GRACE_BYTES
        return Stop.MEMORY if too_long or too_much else None


class ChildEnded(Exception):
    """A child has ended while a message was awaited, so its answer is partial with reason `stop`.

    `crash` is None if the watchdog killed it, and otherwise says what happened to it.
    """

    def __init__(self, stop: Stop, crash: str | None = None) -> None:
        super().__init__(stop, crash)
        self.stop = stop
        self.crash = crash


class Parent:
    """The parent process, as a child sees it."""

    def __init__(self, replies: IO[bytes], requests: IO[bytes] | None = None) -> None:
        self._replies = replies
        self._sending = threading.Lock()
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        if requests is not None:
            threading.Thread(target=self._listen, args=(requests,), daemon=True).start()
        clock.listeners[:] = [lambda is_stopped: self._send("clock", is_stopped)]
        # On Windows, the process that the parent started may be only a launcher of this one.
        self._send("pid", os.getpid())

    def send(self, message: object) -> None:
        """Send a message, which `Child.receive` returns."""
        self._send("message", message)

    def receive(self) -> Any:
        """Wait for a message from `Child.send`. If the parent hangs up, this process ends."""
        return self._inbox.get()

    def _send(self, kind: str, content: object) -> None:
        data = pickle.dumps((kind, content))
        with self._sending:
            self._replies.write(data)
            self._replies.flush()

    def _listen(self, requests: IO[bytes]) -> None:
        try:
            while True:
                self._inbox.put(pickle.load(requests))
        finally:
            os._exit(0)


class _Process(Protocol):
    """What a forked process and a spawned one have in common."""

    pid: int

    def kill(self) -> None: ...
    def poll(self) -> int | None: ...
    def wait(self) -> int: ...


class Child:
    """A child process, as its parent sees it. Get one from `fork` or `spawn`, and `close` it."""

    def __init__(
        self,
        process: _Process,
        files: ExitStack,
        replies: IO[bytes],
        *,
        requests: IO[bytes] | None = None,
        errors: IO[bytes] | None = None,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self._process, self._files = process, files
        self._replies, self._requests, self._errors = replies, requests, errors
        self._compiling = ExitStack()
        self._is_ending = False
        self._memory_kills = memory_kills()
        self.watchdog = Watchdog(process.pid, lambda _: process.kill(), is_cancelled)

    @staticmethod
    def fork(main: Callable[[Parent], object]) -> "Child":
        """Run `main` in a copy of this process, which shares its standard streams.

        This takes a millisecond, but is safe only before any thread has been started.
        Raises `OSError` if the system cannot fork.
        """
        if not hasattr(os, "fork"):
            raise OSError("this system has no fork")
        (replies, sender), (lifeline, keeper) = os.pipe(), os.pipe()
        pid = os.fork()
        for end in (sender, lifeline) if pid else (replies, keeper):
            os.close(end)
        if not pid:
            _live(lifeline, lambda: main(Parent(os.fdopen(sender, "wb"))))
        files = ExitStack()
        files.callback(os.close, keeper)
        return Child(_Forked(pid), files, files.enter_context(os.fdopen(replies, "rb")))

    @staticmethod
    def spawn(main: Callable[[Parent], object], is_cancelled: Callable[[], bool]) -> "Child":
        """Run `main`, a function at the top of a module, in a new interpreter.

        This is safe at any time, and needs no guard in the user's main script. The child does not
        see Ctrl-C, and what it prints is dropped. It is killed as soon as `is_cancelled`.
        """
        import subprocess
        from tempfile import TemporaryFile

        with ExitStack() as files, ExitStack() as passed_on:
            errors = files.enter_context(TemporaryFile())
            lifeline, keeper = os.pipe()
            files.callback(os.close, keeper)
            passed_on.callback(os.close, lifeline)
            apart: dict[str, Any] = {"start_new_session": True, "pass_fds": [lifeline]}
            if sys.platform == "win32":
                apart, lifeline = {"creationflags": _CREATE_NEW_PROCESS_GROUP}, -1
            words = main.__module__, main.__name__, lifeline, *sys.path
            process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *map(str, words)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                **apart,
            )
            assert process.stdin is not None and process.stdout is not None
            files.enter_context(process.stdout)
            files.enter_context(process.stdin)
            return Child(
                process,
                files.pop_all(),
                process.stdout,
                requests=process.stdin,
                errors=errors,
                is_cancelled=is_cancelled,
            )

    @property
    def is_alive(self) -> bool:
        """Whether the child can still be given work."""
        return self.watchdog.overrun is None and self._process.poll() is None

    def send(self, message: object) -> None:
        """Send a message to a spawned child. If it has died, the next `receive` says so."""
        assert self._requests is not None
        with suppress(OSError):
            pickle.dump(message, self._requests)
            self._requests.flush()

    def receive(self) -> Any:
        """Wait for the child's next message, or raise `ChildEnded`."""
        while True:
            try:
                kind, content = pickle.load(self._replies)
            except (EOFError, OSError, pickle.UnpicklingError):
                raise self._post_mortem() from None
            match kind, content:
                case "message", _:
                    return content
                case "pid", _:
                    self.watchdog.pid = content
                case "clock", True:  # while the child compiles, the limits here wait too
                    self._compiling.enter_context(clock.compiling())
                case "clock", False:
                    self._compiling.close()

    def interrupt(self) -> None:
        """Pass Ctrl-C on to a forked child, and kill it if it does not stop soon."""
        self.watchdog.interrupt()
        if not self._is_ending:  # afterwards its number may be another process's
            os.kill(self._process.pid, signal.SIGINT)

    def close(self) -> None:
        """End the child if it still runs, and free what it held."""
        self._end()
        with suppress(OSError):
            self._files.close()

    def _end(self) -> int:
        self._is_ending = True
        self.watchdog.close()
        self._compiling.close()
        self._process.kill()
        return self._process.wait()

    def _post_mortem(self) -> ChildEnded:
        before = sum(os.times()[2:4])  # a child's time is added when it has been waited for
        code = self._end()
        if self.watchdog.overrun is not None:
            return ChildEnded(self.watchdog.overrun)
        stop, cause = _cause_of_death(
            code, sum(os.times()[2:4]) - before, memory_kills() > self._memory_kills
        )
        last_words = []
        if self._errors is not None:
            self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - _LAST_WORDS))
            last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        return ChildEnded(stop, ": ".join([cause, *last_words]))


class _Forked:
    """A forked process, with the methods that `subprocess.Popen` gives a spawned one."""

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self._code: int | None = None

    def kill(self) -> None:
        if self._code is None:
            os.kill(self.pid, signal.SIGKILL)

    def poll(self) -> int | None:
        return self._code

    def wait(self) -> int:
        if self._code is None:
            self._code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return self._code


def _boot(module: str, function: str, lifeline: str) -> NoReturn:
    """Start a spawned child. Its messages take over the standard streams, away from the work."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    spare_address_space()
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    main = getattr(import_module(module), function)
    _live(int(lifeline), lambda: main(Parent(replies, requests)))


def _live(lifeline: int, main: Callable[[], object]) -> NoReturn:
    """Be a child from start to end. A `lifeline` of -1 is none."""
    try:
        if lifeline >= 0:
            die_with(lifeline)
        main()
    except BaseException as error:
        sys.__excepthook__(type(error), error, error.__traceback__)
        exit_now(1)
    exit_now(0)


def _cause_of_death(code: int, seconds: float, is_memory_short: bool) -> tuple[Stop, str]:
    """Return what to make of a process that ended unasked, with `code` or by signal `-code`.

    It has used so many `seconds` of CPU time. `is_memory_short` says whether the system has
    killed any process for lack of memory meanwhile.

    >>> _cause_of_death(-11, 0, False)[1]
    'the analysis crashed (SIGSEGV)'
    >>> _cause_of_death(-9, 0, True)[1]
    'the analysis was killed, most likely by the system for lack of memory'
    """
    names = {-one.value: one.name for one in signal.Signals}
    name, allowed = names.get(code, f"exit status {code}"), cpu_limit()
    if name == "SIGXCPU" or (name == "SIGKILL" and seconds >= 0.9 * allowed):
        return Stop.TIME, "the system ended the analysis at its limit on CPU time (ulimit -t)"
    if name == "SIGKILL" and is_memory_short:
        return Stop.MEMORY, "the analysis was killed, most likely by the system for lack of memory"
    if name in ("SIGKILL", "SIGTERM"):
        return Stop.UNPROVEN, f"the analysis was killed from outside ({name})"
    hint = ", as a solver does when it is refused memory" if name == "SIGABRT" else ""
    return Stop.UNPROVEN, f"the analysis crashed ({name}){hint}"
