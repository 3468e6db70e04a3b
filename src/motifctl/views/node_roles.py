"""Which nodes a reader looks at first."""

from motifctl.model.network import Network


def readouts(network: Network) -> list[str]:
    """Return the nodes of the phenotypes, and then the other nodes that regulate nothing."""
    defining = [node for target in network.phenotype_targets.values() for node in target.nodes]
    constants = network.constants.keys() - network.held.keys()
    ends = [node for node in network.outputs if node not in constants]
    inputs = set(network.inputs)
    return [node for node in dict.fromkeys([*defining, *ends]) if node not in inputs]


def roles(network: Network) -> dict[str, str]:
    """Return the inputs and then the readouts, each with the word for its role."""
    return dict.fromkeys(network.inputs, "input") | dict.fromkeys(readouts(network), "readout")
