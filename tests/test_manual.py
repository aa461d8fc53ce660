"""Today's manual and examples, and the code of the released manuals, which must keep running."""

import dataclasses
import importlib.util
import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot

from benchmarks import cli, studies
from olshade_plugins import Settings

ROOT = Path(__file__).parent.parent
CODE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
RELEASED = sorted((ROOT / "tests" / "released").glob("*.md"))


def text_of(page):
    return page.read_text(encoding="utf-8")


def code_in(text):
    return "\n".join(CODE.findall(text))


def run(script, folder):
    done = subprocess.run(
        [sys.executable, script],
        cwd=folder,
        env=os.environ | {"MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def released_programs():
    """Give each released page's code, unless another page that is run begins with the same."""
    programs = {
        code_in(text): f"{release.stem}-{text.split()[0]}"
        for release in RELEASED
        for text in text_of(release).split("\n## ")[1:]
    }
    today = {code_in(text_of(page)) for page in PAGES}
    for code, name in programs.items():
        if not any(other.startswith(code) for other in today | (programs.keys() - {code})):
            yield pytest.param(code, id=name)


@pytest.mark.parametrize("page", [page for page in PAGES if code_in(text_of(page))], ids=lambda p: p.name)
def test_a_pages_code_runs(page, tmp_path):
    script = tmp_path / "page.py"
    script.write_text(code_in(text_of(page)), encoding="utf-8")
    run(script, tmp_path)


@pytest.mark.parametrize("code", list(released_programs()))
def test_a_released_pages_code_runs_unchanged(code, tmp_path, monkeypatch):
    if "optunahub" in code:  # The hub's entry is loaded from this checkout.
        from optunahub import load_local_module

        hub = str(ROOT / "optunahub" / "package")
        monkeypatch.setattr("optunahub.load_module", lambda name: load_local_module(name, registry_root=hub))
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("Agg")
    Path("page.py").write_text(code, encoding="utf-8")
    runpy.run_path("page.py", run_name="__main__")
    pyplot.close("all")


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_an_example_runs_and_reports(example, tmp_path):
    if "dask" in example.name and not importlib.util.find_spec("distributed"):
        pytest.skip("Dask is not installed.")
    assert re.search(r"\d", run(example, tmp_path))


def test_each_benchmark_command_names_experiments_and_flags_that_exist():
    text = "\n".join(text_of(page) for page in PAGES + RELEASED)
    commands = re.findall(
        r"(?<=`)python -m benchmarks\s([^`]+)|^python -m benchmarks (.+)", text, re.MULTILINE
    )
    checked = 0
    for words in (shlex.split(inline or line, comments=True) for inline, line in commands):
        if words[0] not in ("NAME", "...", "--help", *studies.STUDIES):
            options = (parser := cli._parser()).parse_args(words)
            cli._check(parser, options, options.experiments)
            checked += 1
    assert checked > 10


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", CODE.sub("", text_of(page)))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_manual_lists_every_setting():
    listed = re.findall(r"^\| `([a-z0-9_]+)` \|", text_of(ROOT / "docs" / "settings.md"), re.MULTILINE)
    assert sorted(listed) == sorted(field.name for field in dataclasses.fields(Settings))
