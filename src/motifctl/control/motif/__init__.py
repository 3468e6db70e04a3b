"""The paper's stable motif control, in its four steps, and its stable motif blocking."""
