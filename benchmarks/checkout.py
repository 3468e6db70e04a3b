"""Another checkout of motifctl as a rival, in the same run as this one.

Both are packages named `motifctl`. The other one is imported while this one is taken out of
`sys.modules`, and is put back in only inside the child process that measures it.
"""

import sys
from collections.abc import Callable
from functools import wraps
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

_TOOL = "benchmarks.tools.motifctl"


class Checkout:
    """Has the functions of `tools/motifctl.py`, run on the source in a folder.

    Its `version` is a hash of that source.
    """

    def __init__(self, folder: Path) -> None:
        source = folder.resolve() / "src"
        files = sorted([*source.rglob("*.py"), *folder.glob("encodings/*.lp")])
        self.version = sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:8]
        self._source = str(source)
        ours = _swap({})
        sys.path.insert(0, str(source))
        try:
            self._tool = import_module(_TOOL)
        finally:
            sys.path.remove(str(source))
            self._modules = _swap(ours)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        function = getattr(self._tool, name)

        @wraps(function)
        def in_child(*arguments: Any) -> Any:
            if sys.modules.get(_TOOL) is not self._tool:
                _swap(self._modules)
                sys.path.insert(0, self._source)  # for the worker processes that it may start
            return function(*arguments)

        return in_child


def _swap(modules: dict[str, ModuleType]) -> dict[str, ModuleType]:
    """Make `modules` the imported motifctl, and return the ones that were."""
    names = [name for name in sys.modules if name.partition(".")[0] == "motifctl" or name == _TOOL]
    before = {name: sys.modules.pop(name) for name in names}
    sys.modules.update(modules)
    return before
