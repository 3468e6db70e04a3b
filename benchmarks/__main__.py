"""Run motifctl and its peers side by side, compare their answers, and print the ratios.

The exit status is 1 if an answer differs or motifctl crashes.
"""

import argparse
import runpy
import sys
from pathlib import Path

from benchmarks import summary
from benchmarks.harness import MB, Caps
from benchmarks.judge import judge
from benchmarks.runner import CHECKOUT, OURS, Reuse, Row, Tool
from benchmarks.suites import SUITES, Selection, Suite

# These have a command line of their own.
SCRIPTS = ("cycles", "ode", "reading", "simulation", "workers")


def main(arguments: list[str]) -> int:
    """Run the suite that the arguments name, and return the exit status."""
    if arguments and arguments[0] in SCRIPTS:
        sys.argv[1:] = arguments[1:]
        runpy.run_module(f"benchmarks.{arguments[0]}", run_name="__main__", alter_sys=True)
        return 0
    options = _parse(arguments)
    suite = SUITES[options.suite]
    caps = Caps(options.seconds or suite.seconds, int(options.memory * MB))
    peer_caps = Caps(options.peer_seconds or caps.seconds, caps.memory)
    try:
        tools = [
            Tool(name, checkout=options.against, repeats=options.repeats) for name in options.tools
        ]
    except ModuleNotFoundError as error:
        raise SystemExit(f"{error}. The peers install with: pip install -e '.[peers]'") from error

    print(f"{options.suite}: {suite.about}; {caps.seconds:g} s and {caps.memory // MB} MB each")
    if peer_caps != caps:
        print(f"The other tools get {peer_caps.seconds:g} s each.")
    print(", ".join(f"{tool.name} {tool.version}" for tool in tools), end="\n\n")
    selection = Selection(
        options.folder, frozenset(options.only), options.sample, options.seed, options.every
    )
    rows = _run(suite, selection, tools, caps, peer_caps, options.reuse)
    if not rows:
        raise SystemExit("no query is selected: check the folder, --only and --tools")
    print("", *summary.summarise(rows, [name for name in options.tools if name != OURS]), sep="\n")
    if options.suite == "random":
        print("", *summary.scaling(rows), sep="\n")
    return _compare(rows, suite, caps)


def _run(
    suite: Suite, selection: Selection, tools: list[Tool], caps: Caps, peer_caps: Caps, reuse: Reuse
) -> list[Row]:
    rows = []
    for query in suite.queries(selection):
        if not selection.wants(query.id):
            continue
        found = {
            tool.name: one
            for tool in tools
            if tool.name in (OURS, CHECKOUT) or not suite.skips(query)
            if (one := tool.answer(query, caps if tool.name == OURS else peer_caps, reuse))
        }
        if found:
            rows.append(Row(query, found))
            print(summary.describe_row(rows[-1]), flush=True)
    return rows


def _compare(rows: list[Row], suite: Suite, caps: Caps) -> int:
    findings = [finding for row in rows for finding in judge(row, suite.refereed, caps)]
    failures = sum(not finding.excused for finding in findings)
    print(f"\nAnswers compared for {sum(row.comparable for row in rows)} of {len(rows)} queries.")
    for finding in findings:
        print(f"  {'explained' if finding.excused else 'FAILED'}: {finding.text}")
    print(f"Failures: {failures}")
    return 1 if failures else 0


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = _parser()
    options = parser.parse_args(arguments)
    suite = SUITES[options.suite]
    if suite.needs_folder and not (options.folder and any(options.folder.glob("*.bnet"))):
        parser.error(f"{options.suite} needs a folder of .bnet files")
    if not suite.needs_folder and options.folder:
        parser.error(f"{options.suite} has its own models, and takes no folder")
    if options.against and not (options.against / "src" / "motifctl").is_dir():
        parser.error(f"{options.against} is no checkout of motifctl")
    known = [OURS, *suite.peers, *([CHECKOUT] if options.against else [])]
    options.tools = options.tools or known
    if not set(options.tools) <= set(known):
        parser.error(f"the tools of {options.suite} are {', '.join(known)}")
    return options


def _parser() -> argparse.ArgumentParser:
    listing = [f"  {name:<19}{suite.about}" for name, suite in SUITES.items()]
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="\n".join(["suites:", *listing, f"\nwith their own options: {', '.join(SCRIPTS)}"]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("suite", choices=SUITES, metavar="SUITE")
    add("folder", nargs="?", type=Path, metavar="FOLDER", help=".bnet files, and any answers.json")
    add("--seconds", type=positive, metavar="S", help="CPU cap per query (default: the suite's)")
    add("--peer-seconds", type=positive, metavar="S", help="another cap for the other tools")
    add("--against", type=Path, metavar="FOLDER", help="add another checkout, as the tool checkout")
    add("--every", type=count, default=1, metavar="K", help="take only every Kth model or target")
    add("--repeats", type=count, default=3, metavar="N", help="of a job under 0.1 s (default: 3)")
    add("--memory", type=positive, default=4096, metavar="MB", help="resident cap (default: 4096)")
    add("--tools", type=_names, metavar="A,B", help="run only these tools")
    add("--only", type=_names, default=[], metavar="IDS", help="run only these models or queries")
    add("--sample", type=count, default=30, metavar="N", help="control queries (default: 30)")
    add("--seed", type=int, default=0, help="of the sample and the targets (default: 0)")
    reuse = {"dest": "reuse", "action": "store_const", "default": Reuse.NEVER}
    add("--reuse", const=Reuse.IF_STORED, help="run a peer only where nothing is stored", **reuse)
    add("--stored", const=Reuse.ONLY, help="take what is stored, and run no peer", **reuse)
    return parser


def positive(text: str) -> float:
    """Read a finite number above zero."""
    if not 0 < float(text) < float("inf"):
        raise ValueError(text)
    return float(text)


def count(text: str) -> int:
    """Read a whole number above zero."""
    positive(text)
    return int(text)


def _names(text: str) -> list[str]:
    return list(dict.fromkeys(text.split(",")))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
