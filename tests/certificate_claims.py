"""What a certificate claims, judged by brute force. The rules are read as a model file would be."""

from itertools import chain, combinations

from brute_control import BruteControl
from networks import network


def truth(certificate):
    """Return for each set whether it works, and whether no smaller part of it does."""
    rules = " / ".join(f"{node}, {text}" for node, text in certificate["rules"].items())
    brute = BruteControl(network(f"targets, factors / {rules}"))
    conditions = certificate["target"].split(", ")
    formulas = ", ".join(one for one in conditions if not one.isdigit())
    states = 0 if "0" in conditions else brute.goal(formulas).states

    def works(hold):
        return not any(one & ~states for one in brute.graph(frozenset(hold)).attractors)

    verdicts = []
    for at, hold in enumerate(certificate["sets"]):
        parts = [[state] for state in hold.items()]
        if certificate["parts"] is not None:
            parts = [list(part.items()) for part in certificate["parts"][at].values()]
        fewer = (some for size in range(len(parts)) for some in combinations(parts, size))
        verdicts.append((works(hold.items()), not any(works(chain(*some)) for some in fewer)))
    return verdicts
