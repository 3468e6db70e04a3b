"""The console script, and `python -m motifctl`."""

import gc


def main() -> None:
    """Run the program."""
    # Imports and circuits make many objects and few cycles; searching them often costs a tenth.
    gc.set_threshold(300_000)
    from motifctl.cli import app

    app.main()


if __name__ == "__main__":
    main()
