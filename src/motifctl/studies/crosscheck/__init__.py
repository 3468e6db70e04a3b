"""Independent routes to the same answers, compared."""

from motifctl.studies.crosscheck.checks import Crosscheck
from motifctl.studies.crosscheck.run import crosscheck

__all__ = ["Crosscheck", "crosscheck"]
