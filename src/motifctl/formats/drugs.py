"""Tables of drugs: ours, with the columns drug, targets and cost, and DrugLogics' `drugpanel`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from motifctl.formats.files import FilePath, blaming
from motifctl.formats.parsing.draft import listed
from motifctl.formats.parsing.limits import MAX_DRUGS
from motifctl.formats.parsing.numbers import cost
from motifctl.formats.table import Record, Table, headed_table, table_text
from motifctl.model.network import Drug, Network
from motifctl.model.options import DrugsLike
from motifctl.model.space import SpaceLike, split_settings
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError, did_you_mean

_COLUMNS = {
    "drug": "drug( name)?, compound|treatment|inhibitor, name",
    "targets": "(drug )?target, hold",
}
_EFFECTS = {"inhibits": 0, "activates": 1}


def with_drugs(network: Network, source: DrugsLike) -> Network:
    """Return a network with the drugs of a file, a data frame or a dict, in place of any others.

    >>> from motifctl import load
    >>> with_drugs(load("tlgl"), {"dual": "MEK=0,ERK=0"}).intervention("dual, S1P=0")
    {'ERK': 0, 'MEK': 0, 'S1P': 0}
    """
    reader, path = _Reader(network), None
    if isinstance(source, Mapping):
        for name, targets in source.items():
            try:
                reader.add(name, targets)
            except InputError as error:
                raise InputError(f"the drug {name}: {error.cause}") from None
    else:
        text, path = table_text(source)
        with blaming(path):
            reader.read(text, path)
    with blaming(path):
        if not reader.drugs:
            raise InputError("there are no drugs; a row is like 'trametinib,MEK=0'")
    return replace(
        network,
        drugs=dict(sorted(reader.drugs.items())),
        notes=(*network.notes, *reader.notes),
        caveats=(*network.caveats, *reader.notes),
    )


class _Reader:
    """Gathers the `drugs` of one table, and `notes` on it."""

    def __init__(self, network: Network) -> None:
        self.drugs: dict[str, Drug] = {}
        self.notes: list[str] = []
        # A drug may have a target that is mutated, though nothing else can hold one.
        self._network = replace(network, drugs={}, mutated={})

    def add(self, name: str, targets: SpaceLike, price: float | None = None) -> None:
        """Add some targets to a drug."""
        if not isinstance(name, str) or name != name.strip() or not (name and name.isprintable()):
            raise InputError(f"{name!r} cannot name a drug: a name is text on one line, unpadded")
        if name not in self.drugs and len(self.drugs) == MAX_DRUGS:
            raise InputError(f"there are more drugs than the limit of {MAX_DRUGS:,}")
        network, known = self._network, self.drugs.get(name, Drug({}))
        if None not in (price, known.cost) and price != known.cost:
            raise InputError(f"{name} has another cost in an earlier row")
        if not targets:
            raise InputError("there are no targets")
        if isinstance(targets, str):
            states: list[tuple[str, Any]] = split_settings(network.without_names(targets))
        elif isinstance(targets, Mapping):
            states = list(targets.items())
        else:
            raise InputError(f"give its targets as text like 'A=0,B=0' or a dict, not {targets!r}")
        holds = [{key: value} for key, value in states if not self._is_fixed_edge(key)]
        whole = network.intervention(known.targets, *holds)
        self.drugs[name] = Drug(whole, known.cost if price is None else price)

    def read(self, text: str, path: FilePath | None) -> None:
        """Add the drugs of a table in either layout."""
        panel = Table(text)
        if any("".join(row.cells[1:2]).lower() in _EFFECTS for row in panel.rows[:2]):
            self._read_panel(panel)
            return
        table = headed_table(text, path, _COLUMNS, {"cost": "cost|price"})
        marks = table.marks()

        def add(row: Record) -> None:
            price = cost(row["cost"], *marks) if row["cost"] else None
            self.add(row["drug"], row["targets"], price)

        table.each(add)

    def _read_panel(self, panel: Table) -> None:
        """Read rows of a name, an effect and any number of targets."""
        network, lacking = self._network, dict[str, tuple[int, list[str]]]()

        def add(record: Record) -> None:
            name, effect, *names = [*record.row.cells, ""]
            if effect.lower() not in _EFFECTS:
                if record.row is panel.rows[0] and effect.lower() == "effect":
                    return
                raise InputError(f"the effect is inhibits or activates, not {shown(effect)}")
            missing = lacking.setdefault(name, (record.row.line, []))[1]
            missing += [one for one in names if one and not network.knows(one)]
            if known := list(filter(network.knows, names)):
                self.add(name, dict.fromkeys(known, _EFFECTS[effect.lower()]))

        panel.each(add)
        for name, (line, missing) in lacking.items():
            if name not in self.drugs:
                hint = did_you_mean(missing[0], network.rules) if missing else ""
                cause = f"the drug {name} has no target in {network.name}"
                raise InputError(f"{cause}: {listed(missing) or 'none is named'}{hint}", line=line)
            if missing:
                self.notes.append(
                    f"These targets of {name} are not in the model, and are left out: "
                    f"{listed(missing)}."
                )

    def _is_fixed_edge(self, key: str) -> bool:
        network = self._network
        edge = network.edge(key)
        return edge is not None and (
            edge[1] in network.held or network.edge_key(*edge) in network.held
        )
