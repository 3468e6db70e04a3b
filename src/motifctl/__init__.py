"""Which fates can a Boolean network reach, and which nodes force or block one?

The names in `__all__` are the public library. `__init__.pyi` lists them, and each is imported
on first use, so that a program pays only for the solvers that it needs.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
