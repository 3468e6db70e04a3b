"""The former place of `motifctl.model.syntax`."""

from motifctl.model.syntax import ExpressionError, Grammar, Term, postfix, shown

__all__ = ["ExpressionError", "Grammar", "Term", "postfix", "shown"]
