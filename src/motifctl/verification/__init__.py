"""Testing answers by other means: simulation, the cross-check and the paper's tables."""
