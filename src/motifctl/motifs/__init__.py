"""Stable motifs, trap spaces and the succession diagram."""
