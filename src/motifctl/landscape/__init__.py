"""Stable motifs, trap spaces, the succession diagram and attractors."""
