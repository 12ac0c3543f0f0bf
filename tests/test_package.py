"""Promises about the package as a whole."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import reliability_utils as ru

PACKAGE = Path(ru.__file__).parent
BASE = {"errors", "estimate", "_checks", "_display"}
STATISTICS = {"life": BASE, "repairs": BASE, "planning": BASE, "bayes": BASE | {"life"}}
ABOVE = dict.fromkeys(["files", "datasets", "plots"], BASE | set(STATISTICS)) | {"ledger": BASE}
ALLOWED = dict.fromkeys(BASE, BASE) | STATISTICS | ABOVE
MODULES = [p.relative_to(PACKAGE) for p in sorted(PACKAGE.rglob("*.py")) if p != Path(ru.__file__)]
HOMES = (ru, ru.datasets, ru.ledger, ru.plots)


def imports(module):
    """Yield the dotted name of everything that a module imports, at any depth in its code."""
    for node in ast.walk(ast.parse((PACKAGE / module).read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            here = [PACKAGE.name, *module.parts][: -node.level] if node.level else []
            inner = node.module.split(".") if node.module else []
            yield from ([*here, *inner, alias.name] for alias in node.names)


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_imports_run_one_way(module):
    part, found = module.with_suffix("").parts[0], list(imports(module))
    own = {name[1] if name[1:] else "everything" for name in found if name[0] == PACKAGE.name}
    assert own <= ALLOWED[part] | {part}
    if part in STATISTICS:
        assert not {name[0] for name in found} & {"matplotlib", "pathlib", "io", "os", "tomllib"}


def test_importing_the_package_loads_nothing_slow():
    slow = ["matplotlib", "emcee", "formulaic", "scipy.stats", "arviz_stats", "openpyxl", "pooch"]
    code = f"import sys, reliability_utils; print([m for m in {slow} if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def public():
    """Yield every public function, class and method, by its dotted name."""
    for home in HOMES:
        for name in home.__all__:
            if not inspect.ismodule(item := getattr(home, name)):
                yield (path := f"{home.__name__}.{name}".replace(ru.__name__, "ru")), item
                members = (
                    inspect.getmembers(item, inspect.isroutine) if inspect.isclass(item) else []
                )
                for inner, method in members:
                    if inner[0] != "_" and str(getattr(method, "__module__", "")).startswith(
                        ru.__name__
                    ):
                        yield f"{path}.{inner}", method


def test_every_public_name_has_an_example():
    assert not [name for name, item in public() if ">>> " not in (item.__doc__ or "")]


def test_the_readmes_example_prints_what_it_shows(capsys):
    readme = (Path(__file__).parents[1] / "README.md").read_text("utf-8")
    example = readme.split("```python\n")[1].split("```")[0]
    exec(example, {})
    shown = [line.split("  # ")[1] for line in example.splitlines() if line.startswith("print(")]
    assert capsys.readouterr().out.splitlines() == shown


def signatures():
    """Return each public name's parameters, with a * before those that go by keyword only."""
    found = {}
    for name, item in public():
        built_by_hand = not inspect.isclass(item) or "Parameters\n    ---" in item.__doc__
        parameters = inspect.signature(item).parameters.values() if built_by_hand else []
        found[name] = ["*" * (p.kind == p.KEYWORD_ONLY) + p.name for p in parameters]
    return found


def test_every_released_name_and_argument_still_works():
    # A release may add lines to this file, and arguments to a line. It may take nothing away.
    lines = Path(__file__).with_name("released_api.txt").read_text("utf-8").splitlines()
    released, now = {name: rest for name, *rest in map(str.split, lines)}, signatures()
    assert released.keys() == now.keys()
    for name, parameters in released.items():
        positional = [p for p in parameters if p[0] != "*"]
        assert now[name][: len(positional)] == positional, name
        assert {p.strip("*") for p in parameters} <= {p.strip("*") for p in now[name]}, name
