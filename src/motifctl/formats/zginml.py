"""GINsim's .zginml: a zip archive of a regulatory graph and of what was saved with it."""

import io
import zipfile
import zlib
from typing import BinaryIO, NamedTuple, cast

from motifctl.formats.files import decode, read_stream
from motifctl.formats.parsing.draft import Draft, listed
from motifctl.formats.parsing.limits import check_size
from motifctl.formats.parsing.markup import Element, parse_xml
from motifctl.formats.parsing.names import fresh
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.runtime.errors import InputError

# GINsim's files shrink less than tenfold. One that shrinks far more is small only to look at.
_MOST_SHRINKAGE = 30
_ALWAYS_UNZIPPED = 2 * 2**20
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)
# The members that are not read, each with the tag that shows it to hold something.
_UNREAD = {
    "initialState": (b"<initialState ", "start states"),
    "reg2dyn_parameters": (b"<class ", "priority classes"),
    "modelSimplifier": (b"<simplificationConfig ", "reductions"),
}


class Archive(NamedTuple):
    """The regulatory graph of an archive, and those other members that are known, by name."""

    graph: bytes
    others: dict[str, bytes | None]  # None for a member that cannot be unzipped


def unzip(data: bytes) -> Archive:
    """Return the members of an archive. Only damage to the graph itself is an error."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE:
        raise InputError("this archive is damaged or encrypted") from None
    members = {
        one.filename.replace("\\", "/").rpartition("/")[2]: one for one in archive.infolist()
    }
    graph = members.get("regulatoryGraph.ginml") or members.get("ginml")
    if graph is None:
        raise InputError(
            "this archive has no regulatoryGraph.ginml; "
            "unpack any other archive, and save a workbook as CSV"
        )
    room = _ALWAYS_UNZIPPED + _MOST_SHRINKAGE * len(data)
    content = Archive(_unzipped(archive, graph, room), {})
    for name in filter(members.__contains__, ["mutant", *_UNREAD]):
        try:
            content.others[name] = _unzipped(archive, members[name], room)
        except InputError:
            content.others[name] = None
    return content


def read_others(archive: Archive, draft: Draft) -> None:
    """Add the archive's perturbations to the draft of its graph, and a note on what is not read."""
    if "mutant" in archive.others:
        _read_perturbations(archive.others["mutant"], draft)
    unread = [
        what
        for name, (tag, what) in _UNREAD.items()
        if name in archive.others and tag in (archive.others[name] or b"")
    ]
    if unread:
        draft.notes.append(f"These parts of the archive are not used: {', '.join(unread)}.")


def _unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo, room: int) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("this archive is compressed in a way that GINsim does not use")
    check_size(member.file_size, "the unzipped model")
    if member.file_size > room:  # zipfile reads no more than this stated size
        raise InputError(
            f"unzipped, the model is over {_MOST_SHRINKAGE} times as large as this archive; "
            "if that is right, unpack it and give the .ginml file"
        )
    try:
        with archive.open(member) as stream:
            return read_stream(cast(BinaryIO, stream), "the unzipped model")
    except _DAMAGE:
        raise InputError("this archive is damaged or encrypted") from None


def _read_perturbations(data: bytes | None, draft: Draft) -> None:
    """Turn each named perturbation into a hold. One that cannot be a hold is left out whole."""
    try:
        root = parse_xml(decode(data or b"").text)
    except InputError:
        draft.notes.append("The archive's list of perturbations is damaged, and is not used.")
        return
    network, names, left_out = draft.network(), set[str](), []
    for mutant in root.all("mutant") + [one for up in root.children for one in up.all("mutant")]:
        name = " ".join(mutant.get("name").split()) or "unnamed"
        try:
            hold = _hold(mutant, network)
        except InputError as error:
            left_out.append(f"{name} ({error.cause})")
            continue
        if draft.perturbations.get(name) != hold:
            draft.perturbations[fresh(name, names)] = hold
    if left_out:
        draft.notes.append(f"These saved perturbations are left out: {listed(left_out)}.")


def _hold(mutant: Element, network: Network) -> Space:
    hold: Space = {}
    for change in mutant.children:
        if change.tag == "annotation":
            continue
        if change.tag not in ("change", "regulatorChange"):
            raise InputError(f"<{change.tag}> is not supported")
        if change.get("condition"):
            raise InputError("it applies only under a condition")
        read = _range if change.tag == "change" else _regulator
        for key, value in read(change, network).items():
            if hold.setdefault(key, value) != value:
                raise InputError(f"it sets {key} to both 0 and 1")
    return dict(sorted(hold.items()))


def _range(change: Element, network: Network) -> Space:
    """Keep a node from `min` to `max`: the levels up to `min` are on, those above `max` off."""
    nodes, low, high = _levels(change, "target", network), change.level("min"), change.level("max")
    if low > min(high, len(nodes)):
        raise InputError(f"{nodes[0]} has no level from {low} to {high}")
    return dict.fromkeys(nodes[:low], 1) | dict.fromkeys(nodes[high:], 0)


def _regulator(change: Element, network: Network) -> Space:
    """Make the rule of one node read a regulator at a fixed level."""
    tails, heads = _levels(change, "regulator", network), _levels(change, "target", network)
    level = change.level("value")
    if level > len(tails):
        raise InputError(f"{tails[0]} has no level {level}")
    if tails == heads and len(heads) > 1:
        raise InputError("the edge from a multi-valued node to itself cannot be held")
    return {
        network.edge_key(tail, head): int(level > below)
        for below, tail in enumerate(tails)
        for head in heads
        if network.can_hold_edge(tail, head)
    }


def _levels(change: Element, role: str, network: Network) -> tuple[str, ...]:
    """Return the Boolean nodes, from level 1 up, of the node that a change names."""
    name = change.need(role)
    if name in network.levels:
        return network.levels[name].nodes
    if name not in network.rules:
        raise InputError(f"there is no node {name}")
    return (name,)
