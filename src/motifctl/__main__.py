"""The console script, and `python -m motifctl`."""

import os

from motifctl.runtime.garbage import rare_collections


@rare_collections()
def main() -> None:
    """Run the program."""
    # Nothing here multiplies large matrices, and each thread of numpy reserves address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from motifctl.cli import app

    app.main()


if __name__ == "__main__":
    main()
