"""Damage the sample files at random, and check that each gives a network or one clean error.

The tests run a few thousand draws. For a long run, from the folder `tests`:

    python -m formats.fuzz CPU_SECONDS [FIRST_SEED]
"""

import random
import re
import sys
import tempfile
import time
import traceback
from collections import Counter
from itertools import count
from pathlib import Path

from formats.samples import (
    OTHERS,
    SAME,
    WRITTEN,
    apply,
    compare,
    ginml,
    sbml,
    species,
    transition,
    zipped,
)

from motifctl import InputError, dumps, load, load_costs, loads

_SLOW_SECONDS = 2
_GRADED_SBML = sbml(
    [species("a", name="A 1"), species("b", maxLevel=2, initialLevel=1), species("y", maxLevel=3)],
    transition(
        "y",
        [
            (3, apply("gt", "<ci>a</ci>", "<ci>t</ci>")),
            (1, apply("eq", compare("lt", "b", 2), apply("xor", "<ci>y</ci>", "<true/>"))),
        ],
        inputs='<input id="t" qualitativeSpecies="a" thresholdLevel="1"/>',
    ),
    transition(
        "y",
        [
            (
                2,
                "<piecewise><piece><cn>1</cn><ci>a</ci></piece><otherwise><ci>b</ci></otherwise></piecewise>",
            )
        ],
    ),
)
_GRADED_GINML = ginml(
    '<node id="s" maxvalue="2" input="true"/><node id="x" maxvalue="2" basevalue="1">',
    '<parameter idActiveInteractions="s:x:2 x:x#1" val="0"/>',
    '<value val="2"><exp str="s:1 | !x &amp; s#2"/></value></node>',
    '<edge id="s:x" from="s" to="x" effects="1:positive 2:negative"/>',
    '<edge id="x:x" from="x" to="x" minvalue="1" maxvalue="1"/>',
)
_MUTANTS = (
    '<mutantList><mutant name="m"><change target="x" min="1" max="2"/></mutant>'
    '<mutant name="r"><regulatorChange regulator="s" target="x" value="1"/></mutant></mutantList>'
)
# Each kind of file, with its samples. "mutant", "cfg" and "costs" go with a sound model.
SAMPLES = {name: [text] for name, text in SAME.items()} | {
    "sif": [],
    "zginml": [_GRADED_GINML],
    "mutant": [_MUTANTS],
    "cfg": ["$k = 2; // why\n$dose = $k * log(3) > 1 ? 20 : 0;\n[a, b].istate = 1 [0, 1];\n"],
    "costs": ["node,state,cost\na,0,2.5\ns->a,,1\n", "a;1.250,5\nb=1;3\n"],
}
for name, text in [*OTHERS.items(), ("sbml", _GRADED_SBML), ("ginml", _GRADED_GINML)]:
    SAMPLES[name].append(text)
_TEXTS = [text.encode() for texts in SAMPLES.values() for text in texts]
_ODD = [
    b"0",
    b"-1",
    b"2",
    b"100",
    b"101",
    b"1e999",
    b"9" * 5000,
    "²".encode(),
    "٣".encode(),
    b"true",
    b"\x0c",
]


def mutate(rng, data):
    """Return `data` after a few changes to its bytes, its words or its lines."""
    for _ in range(rng.choice([1, 1, 2, 5])):
        other = rng.choice([data, rng.choice(_TEXTS)]) or b" "
        if rng.random() < 0.5:
            unit = rng.choice([rb"\w+", rb"\d+", rb".*\n", rb"<[^>]*>", rb' [\w:]+="[^"]*"'])
            start, end = rng.choice([one.span() for one in re.finditer(unit, data)] or [(0, 0)])
            piece = rng.choice([*re.findall(unit, other), b""])
            piece = rng.choice([piece, piece, b"", data[start:end] * 2, rng.choice(_ODD)])
        else:
            start, at = rng.randrange(len(data) + 1), rng.randrange(len(other))
            end = start + rng.choice([0, 0, 1, 1, 8])
            sign = bytes([rng.choice(b'()[]!&|^?:;,={}$@#"<>/*-+.0129 \t\n')])
            piece = rng.choice([b"", rng.randbytes(1), other[at : at + rng.randint(1, 30)], sign])
        data = data[:start] + piece + data[end:]
    return data


def draw(seed, kind, folder):
    """Read one damaged file, and return whether it was accepted. Any other outcome raises."""
    rng = random.Random(seed)
    text, path = rng.choice(SAMPLES[kind]), folder / "damaged"
    data = mutate(rng, zipped(text, mutant=_MUTANTS) if kind == "zginml" else text.encode())
    path.write_bytes(zipped(_GRADED_GINML, mutant=data) if kind == "mutant" else data)
    try:
        if kind == "costs":
            return bool(load_costs(path, loads(SAME["bnet"])))
        if kind == "cfg":
            network = loads(OTHERS["bnd"], cfg=path)
        else:
            format = None if kind == "mutant" else rng.choice([None, kind])
            logic = rng.choice(["and", "or", "veto"]) if kind == "sif" else None
            network = load(path, format=format, logic=logic)
    except InputError as error:
        assert error.path == str(path) or kind == "cfg"
        assert "\n" not in str(error)
        return False
    assert set(network.caveats) <= set(network.notes)
    for name in network.perturbations:
        network.mutate(name)
    if rng.random() < 0.1 and len(network.nodes) < 20 and not network.unknown:
        assert len(loads(dumps(network, rng.choice(WRITTEN))).nodes) == len(network.nodes)
    return True


def main(seconds, first_seed=0):
    outcomes, kinds = Counter(), list(SAMPLES)
    with tempfile.TemporaryDirectory() as folder:
        for seed in count(first_seed):
            if (started := time.process_time()) > seconds:
                break
            kind = kinds[seed % len(kinds)]
            try:
                outcome = "read" if draw(seed, kind, Path(folder)) else "refused"
            except Exception as error:
                outcome = "failed"
                place = traceback.extract_tb(error.__traceback__)[-1]
                print(seed, kind, f"{place.name}:{place.lineno}", repr(error)[:200], flush=True)
            if time.process_time() - started > _SLOW_SECONDS:
                outcome = "slow"
                print(seed, kind, "is slow", flush=True)
            outcomes[outcome] += 1
    print(dict(outcomes))
    return int(outcomes["failed"] + outcomes["slow"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
