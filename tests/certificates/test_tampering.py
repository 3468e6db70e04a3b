"""Real certificates, changed at random: whatever the checker still accepts must be true."""

import json
import random
from collections import Counter
from copy import deepcopy

from certificate_claims import truth
from networks import random_network, seeds, unusual_network

import motifctl
from motifctl.control.certificates import checker

STEPS = {"forced", "retained", "blocks", "goals", "paths", "from", "steps", "clauses", "closed"}
JUNK = [None, True, False, 0, 1, -1, 2, 1.0, 10**10, "", "0", "n0", [], [[]], [0], {}, {"n0": 1}]


def certificates(tmp_path, count):
    for seed in seeds(count):
        rng, path = random.Random(seed), tmp_path / "certificate.json"
        net = (unusual_network if seed % 3 else random_network)(seed, 4, 6)
        a, b = rng.sample(net.nodes, 2)
        target = rng.choice([f"{a}=1", f"{a}=0", f"{a}=0, {b}=1", f"{a}=0 | {b}=0"])
        options = {"max_size": 2, "indirect": True, "on": rng.choice(["nodes", "both"]), "limit": 6}
        found = motifctl.control_sets(net, target, method="exact", certificate=path, **options)
        assert all(found.certified)
        whole = json.loads(path.read_text())
        for hold, proof in zip(whole["sets"], whole["proofs"], strict=True):
            failures = [one for one in whole["failures"] if one["hold"].items() < hold.items()]
            yield rng, whole | {"sets": [hold], "proofs": [proof], "failures": failures}


def places(value, kind=None):
    """Yield each container, one of its keys or positions, and the nearest key above."""
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        name = key if isinstance(key, str) else kind
        yield value, key, name
        if isinstance(value[key], dict | list):
            yield from places(value[key], name)


def change_claim(rng, certificate):
    nodes, hold = list(certificate["rules"]), certificate["sets"][0]
    kind, node = rng.choice(["sets", "rules", "target", "failures"]), rng.choice(nodes)
    if kind == "sets" and hold and rng.random() < 0.6:
        key = rng.choice(list(hold))
        hold.update({key: 1 - hold[key]}) if rng.random() < 0.5 else hold.pop(key)
    elif kind == "sets":
        hold[rng.choice([node, f"{rng.choice(nodes)}->{node}"])] = rng.randrange(2)
    elif kind == "rules":
        rule, other = certificate["rules"][node], rng.choice(nodes)
        forms = [f"!({rule})", f"({rule}) | {other}", f"({rule}) & !{other}", other, "0", "1"]
        certificate["rules"][node] = rng.choice(forms)
    elif kind == "target":
        target, state = certificate["target"], f"{node}={rng.randrange(2)}"
        certificate["target"] = rng.choice([state, f"{target}, {state}"])
    else:  # a larger set, with the refutations of the smaller one passed off as its own
        hold.setdefault(node, rng.randrange(2))
        proofs = [one["proof"] for one in certificate["failures"]]
        certificate["failures"] = [
            {"hold": dict(part), "proof": deepcopy(rng.choice(proofs))}
            for part in proper_parts(hold)
            if proofs
        ]
    return kind


def proper_parts(hold):
    states = list(hold.items())
    return [[s for at, s in enumerate(states) if n >> at & 1] for n in range(2 ** len(states) - 1)]


def change_step(rng, certificate):
    """Drop, add, move or negate one member of one kind of step."""
    lists = [(one[key], kind) for one, key, kind in places(certificate) if kind in STEPS]
    lists = [(one, kind) for one, kind in lists if isinstance(one, list)]
    kind = rng.choice(sorted({kind for _, kind in lists}))
    chosen = rng.choice([one for one, name in lists if name == kind])
    literal = rng.choice([-1, 1]) * rng.randint(1, len(certificate["rules"]))
    member = chosen.pop(rng.randrange(len(chosen))) if chosen else literal
    is_flat = isinstance(member, int)
    for new in rng.choice(
        [[], [member], [-member] if is_flat else [[]], [member, literal if is_flat else [literal]]]
    ):
        chosen.insert(rng.randint(0, len(chosen)), new)
    return kind


def accepted(certificate):
    try:
        return checker.check(certificate)
    except checker.Refused:
        return None


def test_a_false_claim_is_refused_however_its_steps_are_changed(tmp_path):
    false, passed = Counter(), 0
    for rng, original in certificates(tmp_path, 35):
        assert accepted(original) == [True] and truth(original) == [(True, True)]
        for _ in range(6):
            claim = deepcopy(original)
            kind = change_claim(rng, claim)
            ((works, is_minimal),) = truth(claim)
            for attempt in range(8):
                changed = deepcopy(claim)
                kinds = [kind, *(change_step(rng, changed) for _ in range(attempt % 3))]
                minimal = accepted(changed)
                assert minimal is None or (works and (is_minimal or minimal == [False])), changed
                false.update(kinds if not (works and is_minimal) else ())
                passed += minimal is not None
    assert false.keys() == {"sets", "rules", "target", "failures", *STEPS}
    assert min(false.values()) > 10 and passed > 100


def test_junk_in_any_place_never_crashes_the_checker(tmp_path):
    refused = 0
    for rng, original in certificates(tmp_path, 25):
        for _ in range(40):
            changed = deepcopy(original)
            container, key, _ = rng.choice(list(places(changed)))
            container[key] = deepcopy(rng.choice(JUNK))
            refused += accepted(changed) is None
    assert refused > 500
