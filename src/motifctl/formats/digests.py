"""Digests that tie a stored result to its question. docs/stored-files.md defines them."""

import json
from hashlib import sha256

from motifctl.model.extended import with_hidden_inputs
from motifctl.model.network import Network
from motifctl.model.rule import Rule


def digest(value: object) -> str:
    """Return the SHA-256 of a value's JSON text."""
    return sha256(json.dumps(value).encode()).hexdigest()


def rule_digest(rule: Rule) -> str:
    """Return a digest of a rule that does not depend on the order of its terms."""
    return rule.fold(
        digest,
        lambda term: term[1:] if term.startswith("!") else f"!{term}",
        lambda terms: digest(sorted(terms)),
    )


def network_digest(network: Network) -> str:
    """Return a digest of a network's rules, whatever file they came from."""
    rules = [[node, rule_digest(rule)] for node, rule in with_hidden_inputs(network).rules.items()]
    invalid = sorted(rule_digest(rule) for one in network.unknown.values() for rule in one.invalid)
    return digest([*rules, *invalid])
