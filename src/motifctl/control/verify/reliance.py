"""What a proof relies on: it stays true under every further hold that spares these nodes."""

from motifctl.attractor_search.patterns import Pattern
from motifctl.circuit.lemma import Lemma, derivation, justify
from motifctl.circuit.literals import Held, literals_of
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.control.verify.verifier import Verifier


def reliance(verifier: Verifier, held: Held) -> Lemma | None:
    """Given a permanent hold that works, return a lemma that applies only to holds that work too.

    Under those holds the target's nodes behave in the same way: the fixed nodes that they depend
    on stay fixed, and none of the free ones is held. Return None if the whole network matters.
    """
    problem, criterion = verifier.problem, verifier.criterion
    circuit, target = problem.circuit, problem.target
    if criterion.semantics == "fixed-points" or target != Pattern(target.always, target.not_always):
        return None
    start = problem.starts(criterion.start).space if criterion.start else ()
    trap = enclosing_trap(circuit, [*held, *(x for x in start if not held & {x, x ^ 1})], held)
    reduced, at_once = Reduction.root(circuit, trap), Reduction.substitution(circuit, trap)
    if criterion.start and reduced.free(target.nodes):
        reduced = at_once  # from a start, it matters what nodes do before they settle
    signals = reduced.upstream(target.nodes)
    read = [x for node in target.nodes for x in literals_of(node)]
    read += [x for signal in signals for x in circuit.operands[signal]]
    context = [x for x in read if reduced.sure[x]]
    derived = [] if reduced is at_once else derivation(reduced, trap, context)
    roots = context if reduced is at_once else set(trap).intersection(derived)
    cube = justify(circuit, roots, at_once.sure.__getitem__, held).cube.union(derived)
    free = frozenset(x for signal in signals if signal < circuit.size for x in literals_of(signal))
    return Lemma(cube, held & (cube | free), free - held)
