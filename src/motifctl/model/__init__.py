"""Networks, rules, subspaces and targets, as they are parsed."""
