"""Adjusts docstrings and signatures for the site's reference. mkdocstrings loads it."""

import inspect
import re

import griffe

import motifctl

# The function whose docstring explains these parameters for all that have them.
_ENGINES = "motifctl.motifs.stable_motifs.stable_motifs"
# A group that declares `drugs` and `variants`, which decorators add to some functions.
_ADDED = "motifctl.model.options.ScreenOptions"


class FencedExamples(griffe.Extension):
    """Puts a fence around each run of `>>>` lines, which Markdown would take for a quotation."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(
                r"^>>> .*(?:\n.+)*", "```pycon\n\\g<0>\n```", obj.docstring.value, flags=re.M
            )


class SharedOptions(griffe.Extension):
    """Shows a public function's parameters as `help` does, with a table of the shared ones.

    Those come from `**options: Unpack[Group]`, and are explained in the docstrings of the group
    and its bases. griffe's own extension for this knows neither inheritance nor the defaults.
    """

    def on_function(self, *, func, **_):
        public = getattr(motifctl, func.name) if func.name in motifctl.__all__ else None
        if public is None or public.__module__ != func.parent.path:
            return
        known = func.modules_collection
        sources = [known[_ENGINES]] if "max_cycle" in func.parameters else []
        kinds = {one.name: one.annotation for one in func.parameters}
        if func.parameters[-1].kind is griffe.ParameterKind.var_keyword:
            group = known[func.parameters[-1].annotation.slice.canonical_path]
            sources += [group, *group.mro()]
            kinds = {name: one.annotation for name, one in group.attributes.items()} | kinds
        meanings = {one.name: one.description for source in sources for one in _explained(source)}
        parameters = inspect.signature(public).parameters
        for source in (known[_ADDED], *known[_ADDED].mro()):
            for one in _explained(source):
                if one.name in parameters and one.name not in kinds:
                    kinds[one.name] = source.attributes[one.name].annotation
                    meanings[one.name] = one.description
        func.parameters = griffe.Parameters(
            *(
                griffe.Parameter(
                    name,
                    annotation=kinds[name],
                    kind=griffe.ParameterKind[one.kind.name.lower()],
                    default=None if one.default is one.empty else repr(one.default),
                )
                for name, one in parameters.items()
            )
        )
        rows = [
            griffe.DocstringParameter(
                one.name,
                description=meanings[one.name],
                annotation=one.annotation,
                value=one.default,
            )
            for one in func.parameters
            if one.name in meanings
        ]
        if rows and func.path != _ENGINES:
            func.docstring.parsed.append(griffe.DocstringSectionParameters(rows, "Options:"))


def _explained(source):
    """Yield each entry under `Attributes:` or `Args:` in the docstring of a class or function."""
    for section in source.docstring.parse("google"):
        if section.kind.value in ("attributes", "parameters"):
            yield from section.value
