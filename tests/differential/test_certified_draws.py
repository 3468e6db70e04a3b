"""The draws of `test_draws.py` with `certificate` or `minimal` added, against brute force."""

import json
from itertools import combinations

from certificate_claims import truth
from differential.draws import draw
from differential.refusals import held_by
from networks import seeds

import motifctl
from motifctl import InputError

_MEANING = ("start", "duration", "transient", "semantics")
_OUT_OF_SCOPE = {"start", "transient", "semantics", "min_robustness", "blocks"}


def answered(commands, count):
    for one in map(draw, seeds(count)):
        if one.command in commands:
            network, function = one.network(), getattr(motifctl, one.command)
            try:
                result = function(network, **one.options)
            except InputError:
                continue
            yield one, network, function, result


def test_every_set_in_scope_is_certified_and_the_rest_is_refused(tmp_path):
    file, certified = tmp_path / "certificate.json", 0
    for one, network, function, plain in answered(("control_sets", "check"), 400):
        options = one.options
        is_out = (
            _OUT_OF_SCOPE & options.keys()
            or options.get("update") == "synchronous"
            or options.get("duration", "permanent") != "permanent"
            or any(word in options["target"] for word in ("osc", "*", "steady"))
            or any("osc" in text or "*" in text for text in one.phenotypes.values())
        )
        try:
            result = function(network, **options, certificate=file)
        except InputError as error:
            assert is_out and "certificate" in str(error), one
            continue
        assert not is_out, one
        if one.command == "check":
            assert result.certified == plain.permanent, one
        else:
            assert (result.sets, result.certified) == (plain.sets, [True] * plain.count), one
        checked = motifctl.verify(network, file, drugs=options.get("drugs"))
        assert checked.valid, one
        for minimal, true in zip(checked.minimal, truth(json.loads(file.read_text())), strict=True):
            assert true == (True, bool(minimal)), one
            certified += 1
    assert certified > 10


def test_minimal_finds_a_smallest_part_that_works():
    smaller = 0
    for one, network, _, plain in answered(("check",), 400):
        oracle, options = one.oracle(), one.options
        update = options.get("update", "asynchronous")
        oracle.number_like(motifctl.attractors(network, update=update).attractors)
        meaning = {name: options[name] for name in _MEANING if name in options}
        meaning["block"] = "blocks" in options
        whole = oracle.implied(held_by(options))
        parts = [s for s in whole.items() if s not in oracle.implied(whole.items() - {s}).items()]
        count = 1 if options.get("hold") == "given" else len(parts)  # a drug is one part
        fewer = (some for size in range(count) for some in combinations(parts, size))
        working = [some for some in fewer if oracle.works(some, options["target"], **meaning)]
        result = motifctl.check(network, **options, minimal=True)
        assert result.minimal == (not working and not plain.failed), one
        if working:
            smaller += 1
            assert result.smaller in [
                oracle.implied(w) for w in working if len(w) == len(working[0])
            ]
    assert smaller > 5
