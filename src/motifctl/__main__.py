"""The console script, and `python -m motifctl`."""

import gc
import os


def main() -> None:
    """Run the program."""
    # Imports and circuits make many objects but few reference cycles. At the default threshold,
    # the garbage collector takes a tenth of the time.
    gc.set_threshold(300_000)
    # Nothing here multiplies large matrices, and each thread of numpy reserves address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from motifctl.cli import app

    app.main()


if __name__ == "__main__":
    main()
