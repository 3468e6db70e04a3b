"""Sessions with clingo, SAT solvers and decision diagrams."""
