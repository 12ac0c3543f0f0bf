"""The ``quiz`` directive: a question whose every option unfolds to explain itself.

It needs no script, so it works from ``file://``, by keyboard and in a workbook.
"""

import re
from dataclasses import dataclass

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

_OPTION = re.compile(r"^- \[([ x])\] ", re.MULTILINE)


@dataclass(frozen=True)
class Option:
    """One answer to a question, in Markdown."""

    text: str
    right: bool
    why: str

    @property
    def verdict(self) -> str:
        """The explanation, led by whether the answer is right."""
        return f"**{'Right.' if self.right else 'Not so.'}** {self.why}"


def parse(source: str) -> tuple[str, list[Option]]:
    """Split a quiz into its question and its options."""
    question, *rest = _OPTION.split(source)
    options = []
    for mark, body in zip(rest[::2], rest[1::2], strict=True):
        text, *why = (" ".join(part.split()) for part in re.split(r"\n\s*> ?", body))
        options.append(Option(text, mark == "x", " ".join(why)))
    if len(options) < 2 or sum(option.right for option in options) != 1:
        raise ValueError("A quiz needs two or more options, with exactly one marked [x].")
    if not question.strip() or not all(option.why for option in options):
        raise ValueError("A quiz needs a question, and a '> explanation' under every option.")
    return question.strip(), options


def _html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


class Quiz(SphinxDirective):
    """A question, then options as ``- [ ] text``, each over a line ``> explanation``."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        """Build the question's box."""
        try:
            question, options = parse("\n".join(self.content))
        except ValueError as error:
            raise self.error(str(error)) from None
        box = nodes.container("", *self.parse_text_to_nodes(question), classes=["quiz"])
        for option in options:
            box += _html(f'<details class="{"right" if option.right else "wrong"}"><summary>')
            box += nodes.inline("", "", *self.parse_inline(option.text)[0])
            box += [_html("</summary>"), *self.parse_text_to_nodes(option.verdict)]
            box += _html("</details>")
        return [box]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.add_directive("quiz", Quiz)
    return {"parallel_read_safe": True}
