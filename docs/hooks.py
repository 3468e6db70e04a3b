"""The parts of the manual that are generated: the two references, the home page and the notebook.

MkDocs calls the `on_` functions. Run as a script, this rewrites `tutorial.ipynb`.
"""

import html
import inspect
import json
import re
from pathlib import Path

import motifctl
from motifctl.cli.app import parser_for

DOCS = Path(__file__).parent
FROM_THE_TOP = {"index.md": "README.md", "CONTRIBUTING.md": "CONTRIBUTING.md", "LICENSE": "LICENSE"}


def on_files(files, config):
    """Add the files from the top of the repository, with their links adjusted, and `search.js`."""
    from mkdocs.structure.files import File  # the tests use this module without MkDocs

    for name, source in FROM_THE_TOP.items():
        text = (DOCS.parent / source).read_text("utf-8").replace("](docs/", "](")
        files.append(File.generated(config, name, content=text))
    [worker] = [one for one in files if re.search(r"/workers/search\..*\.js$", one.src_uri)]
    script = (DOCS / "search.js").read_text("utf-8")
    script = script.replace("[SOURCE]", json.dumps([worker.content_string]))
    files.append(File.generated(config, config.extra["polyfills"][0], content=script))
    return files


def on_page_content(content, page, **_):
    """Let the reference of the command line come first in a search for a flag."""
    if page.file.src_uri == "commands.md":
        page.meta["search"] = {"boost": 3}
    return content


def on_page_markdown(markdown, **_):
    """Fill in the references, and translate what GitHub and MkDocs write differently."""
    references = {"api": api_reference, "commands": command_reference}
    markdown = re.sub(r"^```text (\S+)$", r'```text title="\1"', markdown, flags=re.M)
    markdown = re.sub(r"`[^`\n]+`", lambda code: code[0].replace(r"\|", "|"), markdown)
    return re.sub(r"<!-- generated: (\w+) -->", lambda mark: references[mark[1]](), markdown)


def api_reference():
    """Return a request to mkdocstrings for each public name."""
    sections = {"Functions": [], "Classes and types": []}
    for name in sorted(motifctl.__all__):
        is_function = inspect.isfunction(getattr(motifctl, name))
        sections["Functions" if is_function else "Classes and types"].append(f"::: motifctl.{name}")
    return "\n\n".join(
        part for title, names in sections.items() for part in (f"## {title}", *names)
    )


def command_reference():
    """Return each command with its own options, after one table of the common ones."""
    common, sections = {}, []
    for name, command in parser_for(["--help"]).commands.items():
        shared = [one for one in command.params if one.rich_help_panel]
        own = [one for one in command.params if not one.rich_help_panel]
        common |= {one.opts[0]: one for one in shared}
        arguments = [_placeholder(one) for one in own if one.param_type_name == "argument"]
        sections += [
            f"## {name}",
            f"`{' '.join(['motifctl', name, *arguments, '[OPTIONS]'])}`",
            html.escape(inspect.cleandoc(command.help), quote=False),
            _table(own),
            f"Common options: {', '.join(f'`{one.opts[0]}`' for one in shared)}." if shared else "",
        ]
    return "\n\n".join(["## Common options", _table(common.values()), *sections])


def _table(parameters):
    rows = ["| argument or option | meaning | default |", "|---|---|---|"]
    for one in parameters:
        typed = _placeholder(one)
        if one.param_type_name == "option":
            flags = ", ".join([*one.opts, *one.secondary_opts])
            typed = flags if one.is_flag else f"{flags} {typed}"
        meaning = html.escape(one.help or "", quote=False).replace("|", "&#124;")
        has_default = one.default is not None and not isinstance(one.default, bool)
        default = "required" if one.required else one.default if has_default else ""
        rows.append(f"| `{typed}` | {meaning} | {default} |")
    return "\n".join(rows)


def _placeholder(parameter):
    choices = "|".join(map(str, getattr(parameter.type, "choices", ())))
    return parameter.metavar or choices or parameter.name.upper()


def notebook():
    """Return the tutorial as a notebook, without the outputs and pictures that its cells show."""
    text = (DOCS / "tutorial.md").read_text("utf-8")
    text = re.sub(r"^```text output\n.*?^```\n|^!\[.*?\)\n", "", text, flags=re.M | re.S)
    cells = []
    for number, part in enumerate(re.split(r"^```python\n(.*?)^```\n", text, flags=re.M | re.S)):
        cell = {"cell_type": "markdown", "metadata": {}, "source": part.strip().splitlines(True)}
        if number % 2:
            cell |= {"cell_type": "code", "execution_count": None, "outputs": []}
        if cell["source"]:
            cells.append(cell)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    whole = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 4}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    (DOCS / "tutorial.ipynb").write_text(notebook(), "utf-8")
