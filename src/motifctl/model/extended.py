"""Networks with nodes that no user sees: the readout of a formula, and hidden inputs."""

from collections.abc import Mapping
from dataclasses import replace

from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.target import Target, substituted
from motifctl.model.unknown import hidden_inputs


def with_readout(network: Network, target: Target) -> tuple[Network, Target]:
    """Return a network and a target that ask the same question without a formula.

    The network gains one node, the *readout*, whose rule is the formula, and the target asks
    for the readout to be 1. The readout regulates nothing, so the attractors stay as they are,
    and one satisfies the formula in every state exactly if the readout stays 1 in it.
    A target without a formula is returned as it is, with the same network.
    """
    if target.formula is None:
        return network, target
    name = network.fresh_name("(target)")
    space = dict(sorted({**target.space, name: 1}.items()))
    extended = replace(network, rules={**network.rules, name: target.formula})
    return extended, replace(target, space=space, formula=None)


def with_hidden_inputs(network: Network) -> Network:
    """Return a network without unknown rules, in which their hidden inputs are inputs.

    Not all values of those are completions. `Settings` knows which are.
    """
    if not network.unknown:
        return network
    rules = {name: Rule.identity(name) for name in hidden_inputs(network.unknown.values())}
    rules |= {node: one.rule for node, one in network.unknown.items()}
    return replace(network, rules={**network.rules, **rules}, unknown={})


def completed(network: Network, setting: Mapping[str, int]) -> Network:
    """Return the network in which the unknown rules are those of a setting's completion."""
    completion = {name: setting[name] for name in hidden_inputs(network.unknown.values())}
    rules = {node: substituted(one.rule, completion) for node, one in network.unknown.items()}
    return replace(network, rules={**network.rules, **rules}, unknown={})
