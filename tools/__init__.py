"""Commands that maintain the book. Run each from the project's root: ``python -m tools.NAME``."""


def setup(app: object) -> dict[str, bool]:
    """Let Sphinx load this folder as an extension, which lets book/_ext import from it."""
    return {"parallel_read_safe": True}
