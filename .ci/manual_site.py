"""What MkDocs needs so that the pages and docstrings can be written for reading as plain text."""

import re
from pathlib import Path

from griffe import Extension
from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent


def on_files(files, config):
    """Add the files outside docs/ that pages link to. The README is the front page."""
    beside = [ROOT / "README.md", ROOT / "CHANGELOG.md", ROOT / "LICENSE", *ROOT.glob("examples/*.py")]
    for path in beside:
        name = path.relative_to(ROOT).as_posix().replace("README", "index")
        files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    """In the site, those files and the pages share one folder."""
    return re.sub(r"\]\((docs/|\.\./)", "](", markdown.replace("](../README.md", "](index.md"))


class FencedExamples(Extension):
    """Show a docstring's doctests as code."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^>>> .+(\n.+)*", "```pycon\n\\g<0>\n```", obj.docstring.value)
