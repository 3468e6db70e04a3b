"""`python -m motifctl`."""

from motifctl.cli.app import main

if __name__ == "__main__":
    main()
