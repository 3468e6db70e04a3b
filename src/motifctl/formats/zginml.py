"""GINsim's .zginml: a zip archive of a regulatory graph and of what was saved with it."""

import io
import zipfile
import zlib
from collections.abc import Callable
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
_TAGS = {"perturbations": ("mutant",), "starts": ("initialState", "input")}
# The members that are not read, each with the tag that shows it to hold something.
_UNREAD = {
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
    for name in filter(members.__contains__, ["mutant", "initialState", *_UNREAD]):
        try:
            content.others[name] = _unzipped(archive, members[name], room)
        except InputError:
            content.others[name] = None
    return content


def read_others(archive: Archive, draft: Draft) -> None:
    """Add the archive's perturbations and starts to the draft, and a note on what is not read."""
    if "mutant" in archive.others:
        draft.perturbations = _saved("perturbations", archive.others["mutant"], draft, _hold)
    if "initialState" in archive.others:
        draft.starts = _saved("starts", archive.others["initialState"], draft, _start)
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


def _saved(
    what: str, data: bytes | None, draft: Draft, read: Callable[[Element, Network], Space]
) -> dict[str, Space]:
    """Return the spaces in a member by name. One that cannot be a space is left out whole."""
    try:
        root = parse_xml(decode(data or b"").text)
    except InputError:
        draft.notes.append(f"The archive's list of {what} is damaged, and is not used.")
        return {}
    network, names, saved, left_out = draft.network(), set[str](), dict[str, Space](), []
    for element in (one for up in (root, *root.children) for one in up.children):
        if element.tag not in _TAGS[what]:
            continue
        name = " ".join(element.get("name").split()) or "unnamed"
        try:
            space = read(element, network)
        except InputError as error:
            left_out.append(f"{name} ({error.cause})")
            continue
        is_copy = space in saved.values() if name == "unnamed" else saved.get(name) == space
        if not is_copy:
            saved[fresh(name, names)] = space
    if left_out:
        draft.notes.append(f"These saved {what} are left out: {listed(left_out)}.")
    return saved


def _start(state: Element, network: Network) -> Space:
    """Read `A;0 B;1;2`, which gives some nodes one level each, or several to choose from."""
    space: Space = {}
    for name, *written in (item.split(";") for item in state.get("value").split()):
        nodes = _levels(name, network)
        levels = [level for level in range(len(nodes) + 1) if str(level) in written]
        if not levels or len(set(written)) != len(levels) or levels[-1] - levels[0] >= len(levels):
            raise InputError(f"{name} is not given a range of its levels")
        space |= _range(nodes, levels[0], levels[-1])
    return dict(sorted(space.items()))


def _hold(mutant: Element, network: Network) -> Space:
    hold: Space = {}
    for change in mutant.children:
        if change.tag == "annotation":
            continue
        if change.tag not in ("change", "regulatorChange"):
            raise InputError(f"<{change.tag}> is not supported")
        if change.get("condition"):
            raise InputError("it applies only under a condition")
        read = _change if change.tag == "change" else _regulator
        for key, value in read(change, network).items():
            if hold.setdefault(key, value) != value:
                raise InputError(f"it sets {key} to both 0 and 1")
    return dict(sorted(hold.items()))


def _change(change: Element, network: Network) -> Space:
    return _range(_levels(change.need("target"), network), change.level("min"), change.level("max"))


def _range(nodes: tuple[str, ...], low: int, high: int) -> Space:
    """Keep a node from `low` to `high`: the levels up to `low` are on, those above `high` off."""
    if low > min(high, len(nodes)):
        raise InputError(f"{nodes[0]} has no level from {low} to {high}")
    return dict.fromkeys(nodes[:low], 1) | dict.fromkeys(nodes[high:], 0)


def _regulator(change: Element, network: Network) -> Space:
    """Make the rule of one node read a regulator at a fixed level."""
    tails, heads = (_levels(change.need(role), network) for role in ("regulator", "target"))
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


def _levels(name: str, network: Network) -> tuple[str, ...]:
    if not network.knows(name):
        raise InputError(f"there is no node {name}")
    return network.ladder(name)
