"""A compiled function that later processes load in a tenth of the time that numba's cache takes.

Importing numba and loading from its cache takes about a second, which is more than most control
questions. So numba is needed only once: the machine code that it makes is kept in a file, and
afterwards llvmlite alone loads it, and ctypes calls it. A call then also costs a tenth as much.

Most easy questions never load the code, so the libraries are imported only where they are used.
"""

import os
import sys
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from motifctl.runtime import clock

_NAME = "motifctl_entry"


class MachineCode:
    """The machine code of a function from some arrays and two integers to an integer.

    It gets the arrays as two tables of addresses: those of 32-bit integers, and those of bytes.
    `source` is the file of that function and of all that it calls. `compile` returns it as a
    numba `cfunc`; it must not create arrays, or raise.
    """

    def __init__(self, source: str, compile: Callable[[], Any]) -> None:
        self._source = Path(source)
        self._compile = compile
        self._owner: object = None  # the code lives as long as this does

    @property
    def is_loaded(self) -> bool:
        """Whether this process has the code already."""
        return self._owner is not None

    @cached_property
    def is_at_hand(self) -> bool:
        """Whether the code can be had without the compiler."""
        return any(map(os.path.exists, self._paths()))

    def bound(self, arrays: Sequence["array[int] | bytearray"]) -> Callable[[int, int], int]:
        """Return the function for arrays that the caller keeps, and whose lengths never change."""
        import ctypes

        tables = []
        for kind in array, bytearray:
            addresses = [
                ctypes.addressof(ctypes.c_char.from_buffer(one)) if one else None
                for one in arrays
                if isinstance(one, kind)
            ]
            tables.append((ctypes.c_void_p * len(addresses))(*addresses))
        return partial(self._function, *tables)

    @cached_property
    def _function(self) -> Callable[..., int]:
        """A damaged file is replaced, and one that cannot be written is done without."""
        from ctypes import CFUNCTYPE, c_int64, c_void_p

        import llvmlite.binding as llvm

        prototype = CFUNCTYPE(c_int64, c_void_p, c_void_p, c_int64, c_int64)
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_default_triple().create_target_machine(jit=True)
        if (code := self._stored()) is None:
            with clock.compiling():
                self._owner = function = self._compile()
                if (code := _standalone(function, machine)) is None:
                    return prototype(function.address)
                self._store(code)
        self._owner = engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return prototype(engine.get_function_address(_NAME))

    def _stored(self) -> bytes | None:
        for path in self._paths():
            with suppress(OSError):
                data = path.read_bytes()
                if _digest(data[32:]) == data[:32]:
                    return data[32:]
        return None

    def _store(self, code: bytes) -> None:
        for path in self._paths():
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                (temporary := path.with_suffix(f".{os.getpid()}")).write_bytes(_digest(code) + code)
                temporary.replace(path)
                return

    def _paths(self) -> list[Path]:
        """Return where the file may be, as numba would have it. Its name says what it is for."""
        import platform

        libraries = [find_spec(name) for name in ("numba", "llvmlite")]
        stamps = [os.stat(one.origin).st_mtime_ns for one in libraries if one and one.origin]
        sources = self._source.read_bytes() + Path(__file__).read_bytes()
        digest = _digest(sources + f"{stamps}{sys.platform}{platform.machine()}".encode())
        own = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        folders = (
            [Path(chosen)]
            if chosen
            else [self._source.parent / "__pycache__", Path(own, "motifctl")]
        )
        return [folder / f"{self._source.stem}-{digest.hex()[:16]}.o" for folder in folders]


def _digest(data: bytes) -> bytes:
    from hashlib import sha256

    return sha256(data).digest()


def _standalone(function: Any, machine: Any) -> bytes | None:
    """Return a `cfunc` as an object file, or None if it cannot run without numba.

    numba wraps it in code that reports exceptions. Once the optimizer knows that nothing else
    calls the inner functions, it sees that there are none, and drops that code.
    """
    import llvmlite.binding as llvm

    module = llvm.parse_assembly(function.inspect_llvm())
    module.get_function(function.native_name).name = _NAME
    for one in (*module.functions, *module.global_variables):
        if not one.is_declaration and one.name != _NAME:
            one.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    needed = [one for one in (*module.functions, *module.global_variables) if one.is_declaration]
    is_alone = all(one.name.startswith("llvm.") for one in needed)
    return bytes(machine.emit_object(module)) if is_alone else None
