"""The one control search: a solver proposes holds, and learns from what the verifier says."""
