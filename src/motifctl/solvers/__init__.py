"""The ways to clingo, SAT solvers and decision diagrams."""
