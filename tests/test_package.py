import ast
import doctest
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import olshade_plugins
from olshade_plugins.core.portfolio.table import SOLVERS

PACKAGE = Path(olshade_plugins.__file__).parent
ADAPTERS = {"optuna", "nevergrad", "pymoo", "scipy", "sklearn"}
LIBRARIES = {
    "options",
    "cube",
    "batch",
    "ordering",
    "evolution",
    "numerics",
    "models",
    "constraints",
    "fronts",
}


def imports_of(path):
    """Give the absolute name of all that a module of the package imports."""
    package = ["olshade_plugins", *path.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            yield from ([*base, *(node.module.split(".") if node.module else []), a.name] for a in node.names)


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout


def test_the_core_imports_only_numpy_scipy_and_itself():
    imported = [name for path in (PACKAGE / "core").rglob("*.py") for name in imports_of(path)]
    outside = {name[0] for name in imported if name[:2] != ["olshade_plugins", "core"]}
    assert outside - sys.stdlib_module_names == {"numpy", "scipy"}


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("options", set()),
        ("cube", {"options"}),
        ("numerics", set()),
        ("models", {"numerics", "cube", "ordering"}),
        ("constraints", {"options", "cube", "batch", "models", "numerics"}),
        ("fronts", {"options", "batch", "ordering"}),
        ("evolution", {"options", "cube", "batch", "ordering", "fronts"}),
        ("solvers", LIBRARIES | {"archive", "context", "first_sample", "hazard", "pooling", "portfolio"}),
    ],
)
def test_a_folder_of_the_core_imports_only_what_lies_below_it(folder, allowed):
    imported = [name for path in (PACKAGE / "core" / folder).rglob("*.py") for name in imports_of(path)]
    reached = {name[2] for name in imported if name[0] == "olshade_plugins"}
    assert reached and reached <= allowed | {folder, "plain", "primes", "types"}


def test_a_solver_imports_no_other_solver_and_of_the_portfolio_only_the_interface():
    paths = list((PACKAGE / "core" / "solvers").rglob("*.py"))
    assert len(paths) > 10
    for path in paths:
        own = path.relative_to(PACKAGE).parts[2].removesuffix(".py")
        reached = {tuple(name[2:4]) for name in imports_of(path) if name[2:3] in (["solvers"], ["portfolio"])}
        assert reached <= {("solvers", own), ("portfolio", "solver")}, path


def test_no_chain_of_imports_leads_from_a_solver_or_a_model_to_another_solver_or_the_policy():
    def reach(path, seen):
        for name in imports_of(path):
            for parts in (name, name[:-1]):
                if (module := PACKAGE.parent / f"{'/'.join(parts)}.py").exists() and module not in seen:
                    seen.add(module)
                    reach(module, seen)
        return seen

    solvers = {Path(inspect.getfile(kind)) for kind in SOLVERS}
    forbidden = solvers | {PACKAGE / "core/portfolio/policy.py"}
    assert solvers < reach(PACKAGE / "core/engine.py", set())
    for path in solvers | set((PACKAGE / "core/models").glob("*.py")):
        assert not reach(path, set()) & forbidden - {path}, path


def test_the_policy_imports_no_solver_and_alone_reads_their_statuses():
    assert all(name[2:3] != ["solvers"] for name in imports_of(PACKAGE / "core/portfolio/policy.py"))
    readers = {path.name for path in PACKAGE.rglob("*.py") if ".status(" in path.read_text(encoding="utf-8")}
    assert readers == {"policy.py"}


def test_only_two_modules_know_how_a_score_is_encoded():
    def knows(path):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        return {getattr(node, "attr", None) or getattr(node, "id", None) for node in nodes} & {
            "real",
            "imag",
            "complex",
        }

    knowing = {path.name for path in PACKAGE.rglob("*.py") if knows(path)}
    assert knowing - {"fingerprint.py", "kinds.py"} == {
        "ordering.py",
        "plain.py",
    }  # A user's choice may be complex.


def test_only_its_own_adapter_imports_a_host_and_no_adapter_imports_another():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        imported = (name for name in imports_of(path) if name[0] != "scipy")  # It is a requirement too.
        reached = {name[1] if name[0] == "olshade_plugins" else name[0] for name in imported}
        assert reached & ADAPTERS <= {own}, path


def test_importing_the_package_imports_no_host():
    loaded = python("import sys; from olshade_plugins import *; print(*sys.modules)").split()
    assert "numpy" in loaded and not {*ADAPTERS, "matplotlib", "tqdm"} & set(loaded)


@pytest.mark.parametrize(
    ("host", "use", "extra"),
    [
        ("optuna", "from olshade_plugins import OLSHADESampler", "optuna"),
        ("pymoo", "from olshade_plugins import OLSHADECS", "pymoo"),
        ("sklearn", "from olshade_plugins import OLSHADESearchCV", "sklearn"),
        ("nevergrad", "import olshade_plugins.nevergrad", "nevergrad"),
        ("matplotlib", "import olshade_plugins.plot", "plot"),
        ("tqdm", "olshade_plugins.minimize(sum, [(0, 1)], 5, progress=True)", "progress"),
    ],
)
def test_a_missing_extra_is_named(host, use, extra):
    code = f"import sys, olshade_plugins\nsys.modules[{host!r}] = None\n"
    code += f"try: {use}\nexcept ImportError as error: print(error)"
    assert f"[{extra}] extra" in python(code)


def public_names():
    yield "olshade_plugins", "scipy_method"
    for module in ("", ".core", ".plot", ".optuna", ".nevergrad", ".pymoo", ".sklearn"):
        for name in importlib.import_module(f"olshade_plugins{module}").__all__:
            yield f"olshade_plugins{module}", name


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: (.+)", (PACKAGE.parent / "docs/reference.md").read_text("utf-8"), re.MULTILINE)
    names = {each.rpartition(".")[2] for each in listed}
    assert [name for module, name in public_names() if module not in listed[-2:] and name not in names] == []
    assert listed[-2:] == ["olshade_plugins.plot", "olshade_plugins.core"]  # These are shown whole.


@pytest.mark.parametrize(("module", "name"), list(public_names()))
def test_a_public_name_has_a_docstring_with_its_arguments_and_a_call_that_works(module, name):
    module = importlib.import_module(module)
    public = getattr(module, name)
    text = inspect.getdoc(public)
    if name not in ("Candidate", "State"):  # Only `ask` and `State.start` make these.
        arguments = [each for each in inspect.signature(public).parameters if not each.startswith("_")]
        assert [argument for argument in arguments if argument not in text] == []
    test = doctest.DocTestParser().get_doctest(text, {name: public, **vars(module)}, name, None, None)
    assert doctest.DocTestRunner().run(test).failed == 0
