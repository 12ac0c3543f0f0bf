"""Small changes to every page: the repository's buttons, typography and accessibility."""

import os
import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config


def repository_options(environment: dict[str, str]) -> dict[str, Any]:
    """Return the theme's options for edit and launch buttons, or none if the address is unknown."""
    url = environment.get("BOOK_REPOSITORY_URL", "").rstrip("/").removesuffix(".git")
    if not url:
        return {}
    return {
        "repository_url": url,
        "repository_branch": environment.get("BOOK_REPOSITORY_BRANCH") or "main",
        "use_repository_button": True,
        "use_edit_page_button": True,
        # Binder installs requirements.txt, so a chapter runs there as it is. Colab would not.
        "launch_buttons": {
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        },
    }


def _add_buttons(app: Sphinx, config: Config) -> None:
    config.html_theme_options.update(repository_options(dict(os.environ)))


def _keep_per_cent_together(app: Sphinx, tree: nodes.document) -> None:
    for text in list(tree.findall(nodes.Text)):
        if " %" in text and not isinstance(text.parent, nodes.FixedTextElement | nodes.literal):
            text.parent.replace(text, nodes.Text(re.sub(r"(?<=\d) %", "\xa0%", text.astext())))


def _mark_up_tables(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    # pandas leaves corner cells as empty headings, which a screen reader would announce.
    if "body" in context:
        context["body"] = context["body"].replace("<th></th>", "<td></td>")


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("config-inited", _add_buttons, priority=100)
    app.connect("doctree-read", _keep_per_cent_together)
    app.connect("html-page-context", _mark_up_tables)
    return {"parallel_read_safe": True}
