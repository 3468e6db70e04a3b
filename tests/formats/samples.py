"""Small model files for the tests of the readers, and ways to compare what they give."""

import io
import zipfile
from itertools import product

import pytest

from motifctl import InputError, loads
from motifctl.formats.parsing.logic import may_hold
from motifctl.model.rule import RuleBuilder

WRITTEN = ["bnet", "booleannet", "aeon", "sbml", "bnd"]


def states(nodes):
    return [dict(zip(nodes, bits, strict=True)) for bits in product((0, 1), repeat=len(nodes))]


def table(network):
    """Every node's next value in every state."""
    every = states(network.nodes)
    return {node: [rule.evaluate(one) for one in every] for node, rule in network.rules.items()}


def fixed_points(network, order):
    return {
        "".join(str(state[node]) for node in order)
        for state in states(network.nodes)
        if all(rule.evaluate(state) == state[node] for node, rule in network.rules.items())
    }


def differing(first, second):
    """The nodes whose rules are not proven equal, for networks too large for a table."""
    assert first.nodes == second.nodes
    found = []
    for node, rule in first.rules.items():
        build = RuleBuilder()
        if may_hold(build.rule(build.xor(build.embed(rule), build.embed(second.rules[node])))):
            found.append(node)
    return found


def refusal(text, **options):
    with pytest.raises(InputError) as caught:
        loads(text, **options)
    return str(caught.value)


def compare(relation, node, level):
    return f'<apply><{relation}/><ci> {node} </ci><cn type="integer">{level}</cn></apply>'


def apply(operator, *operands):
    return f"<apply><{operator}/>{''.join(operands)}</apply>"


def species(id, **attributes):
    more = "".join(f' qual:{key}="{value}"' for key, value in attributes.items())
    return f'<qual:qualitativeSpecies qual:id="{id}"{more}/>\n'


def transition(output, terms=(), default=0, inputs=""):
    written = "".join(
        f'<qual:functionTerm qual:resultLevel="{level}">'
        f'<math xmlns="http://www.w3.org/1998/Math/MathML">{math}</math></qual:functionTerm>'
        for level, math in terms
    )
    if default is not None:
        written = f'<qual:defaultTerm qual:resultLevel="{default}"/>{written}'
    return (
        f"<qual:transition><qual:listOfInputs>{inputs}</qual:listOfInputs><qual:listOfOutputs>"
        f'<qual:output qual:qualitativeSpecies="{output}" qual:transitionEffect="assignmentLevel"/>'
        f"</qual:listOfOutputs><qual:listOfFunctionTerms>{written}</qual:listOfFunctionTerms>"
        "</qual:transition>\n"
    )


def sbml(all_species, *transitions):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1" '
        'xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1"><model>\n'
        f"<qual:listOfQualitativeSpecies>{''.join(all_species)}</qual:listOfQualitativeSpecies>"
        f"<qual:listOfTransitions>{''.join(transitions)}</qual:listOfTransitions></model></sbml>\n"
    )


def ginml(*parts):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE gxl SYSTEM "GINML_2_2.dtd">\n'
        '<gxl><graph class="regulatory">\n' + "\n".join(parts) + "\n</graph></gxl>\n"
    )


def zipped(text, member="GINsim-data/regulatoryGraph.ginml", **others):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo(member), text, zipfile.ZIP_DEFLATED)
        for name, content in others.items():
            archive.writestr(zipfile.ZipInfo(f"GINsim-data/{name}"), content)
    return buffer.getvalue()


# One network in every format: an input s, a constant k, and a = s & !b, b = a | !k.
SAME = {
    "bnet": "targets, factors\n# a comment\nk, 1\na, s & !b\nb, a | !k\n",
    "booleannet": "#BOOLEAN RULES\nk* = True\na* = s and not b\nb* = a or not k\n",
    "aeon": "s -> a\nb -| a\na -> b\nk -| b\n$k: true\n$a: s & !b\n$b: a | !k\n",
    "bnd": (
        "Node s {}\nNode k { logic = 1; }\nNode a { logic = s AND NOT b; }\n"
        "Node b {\n logic = a | !k; // a comment\n"
        " rate_up = @logic ? 1 : 0;\n rate_down = @logic ? 0 : 1;\n}\n"
    ),
    "cnet": (
        "# a comment\n.v 4\n.l 1 a\n.l 2 b\n.l 3 k\n.l 4 s\n.n 1 2 4 2\n00 0\n01 0\n10 1\n11 0\n"
        "\n.n 2 2 1 3\n1- 1\n-0 1\n.n 3 0\n1\n.n 4 1 4\n1 1\n.e\n"
    ),
    "sbml": sbml(
        map(species, "abks"),
        transition("k", default=1),
        transition("a", [(1, apply("and", compare("eq", "s", 1), compare("eq", "b", 0)))]),
        transition("b", [(0, apply("and", compare("lt", "a", 1), compare("gt", "k", 0)))], 1),
    ),
    "ginml": ginml(
        '<node id="s" maxvalue="1" input="true"/> <node id="k" maxvalue="1" basevalue="1"/>',
        '<node id="a" maxvalue="1"><parameter idActiveInteractions=" s:a" val="1"/></node>',
        '<node id="b" maxvalue="1"><value val="1"><exp str="a | !k"/></value></node>',
        *(f'<edge id="{u}:{v}" from="{u}" to="{v}"/>' for u, v in ["sa", "ba", "ab", "kb"]),
    ),
}
# Further texts in each format, which between them use most of its syntax.
OTHERS = {
    "bnet": (
        "My model\ntargets, factors, note, probabilities\nL:R, cell cycle[-1] & !x;y, a note, 1\n"
        "cell cycle, maj(L:R, z, x;y) | sumgt(z, L:R, 1), , 1.0\nz, {z ^ L:R}, ok, 1\n"
        '# motifctl: {"renamed": "z 1", "to": "z"}\n'
    ),
    "booleannet": "s = t = Random\n1: Ca2+c * = {s and not t} or G1 S\n2: G1 S* = True\n",
    "aeon": "#! x\na -?? b\nb -| b\n$b: (a <=> b) ? a ^ b : (a => false)\n",
    "bnd": (
        'c: a AND NOT b;\nd, c ^ 1\nNode a { description = "two\nlines"; v = log(2, 3) * $k;\n'
        " rate_up = b ? @v : exp(-1); /* why */ rate_down = $dose < 10 ? 1 - c : 0; Logic = b; }\n"
    ),
    "sif": "a 1 b c\nb -| c\nc\tinhibits\ta\na -1 and1\nb 1 and1\nand1 1 d\ne\n",
}
# In the order a, b, k, s.
SAME_TABLE = {
    "a": [int(s and not b) for _, b, _, s in product((0, 1), repeat=4)],
    "b": [int(a or not k) for a, _, k, _ in product((0, 1), repeat=4)],
    "k": [1] * 16,
    "s": [0, 1] * 8,
}
