"""Makes the site show the examples in docstrings as code. mkdocstrings loads it."""

import re

import griffe


class FencedExamples(griffe.Extension):
    """Puts a fence around each run of `>>>` lines, which Markdown would take for a quotation."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(
                r"^>>> .*(?:\n.+)*", "```pycon\n\\g<0>\n```", obj.docstring.value, flags=re.M
            )
