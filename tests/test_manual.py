"""Today's manual and examples, and the code of the released manuals, which must keep running."""

import dataclasses
import importlib.util
import os
import re
import runpy
import shlex
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from matplotlib import pyplot

from benchmarks import cli, studies
from benchmarks.compare import command
from olshade_plugins import Settings

ROOT = Path(__file__).parent.parent
CODE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
HUB = ROOT / "optunahub" / "package"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")), *HUB.rglob("*.md")]
RELEASED = sorted((ROOT / "tests" / "released").glob("*.md"))


def text_of(page):
    return page.read_text(encoding="utf-8")


def code_in(text):
    return "\n".join(CODE.findall(text))


def programs():
    """Give each of today's snippets alone, and each released page's code, unless another begins with it."""
    today = {
        code: f"{page.relative_to(ROOT).as_posix()}-{number}"
        for page in PAGES
        for number, code in enumerate(CODE.findall(text_of(page)), 1)
    }
    released = {
        code_in(text): f"{release.stem}-{text.split()[0]}"
        for release in RELEASED
        for text in text_of(release).split("\n## ")[1:]
    }
    for code, name in (every := released | today).items():
        if not any(other.startswith(code) for other in every.keys() - {code}):
            yield pytest.param(code, id=name)


@pytest.mark.parametrize("code", list(programs()))
def test_a_pages_code_runs(code, tmp_path, monkeypatch):
    if "optunahub" in code:  # The hub's entry is loaded from this checkout.
        from optunahub import load_local_module

        monkeypatch.setattr("optunahub.load_module", partial(load_local_module, registry_root=str(HUB)))
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("Agg")
    Path("page.py").write_text(code, encoding="utf-8")
    runpy.run_path("page.py", run_name="__main__")
    pyplot.close("all")


def test_no_code_block_escapes_by_its_indentation_or_its_language():
    for page in PAGES:
        fences = re.findall(r"^.*(?:```|~~~).*", text_of(page), re.MULTILINE)
        assert set(fences[::2]) <= {"```python", "```sh", "```shell", "```json", "```text"}, page
        assert fences[1::2] == ["```"] * len(fences[::2]), page


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_an_example_runs_and_reports(example, tmp_path):
    if "dask" in example.name and not importlib.util.find_spec("distributed"):
        pytest.skip("Dask is not installed.")
    environment = os.environ | {"MPLBACKEND": "Agg"}
    done = subprocess.run(
        [sys.executable, example], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert re.search(r"\d", done.stdout)


def test_each_benchmark_command_names_experiments_and_flags_that_exist():
    text = "\n".join(text_of(page) for page in PAGES + RELEASED)
    commands = re.findall(
        r"(?<=`)python -m benchmarks\s([^`]+)|^python -m benchmarks (.+)", text, re.MULTILINE
    )
    checked = 0
    for words in (shlex.split(inline or line, comments=True) for inline, line in commands):
        if words[0] == "compare" and "--help" not in words:
            command.chosen_tracks(command.parser().parse_args(words[1:]))
        elif words[0] not in ("NAME", "...", "--help", *studies.STUDIES):
            options = (parser := cli._parser()).parse_args(words)
            cli._check(parser, options, options.experiments)
            checked += 1
    assert checked > 10


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", CODE.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", CODE.sub("", text_of(page))):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_the_manual_lists_every_setting():
    listed = re.findall(r"^\| `([a-z0-9_]+)` \|", text_of(ROOT / "docs" / "settings.md"), re.MULTILINE)
    assert sorted(listed) == sorted(field.name for field in dataclasses.fields(Settings))
