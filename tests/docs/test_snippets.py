"""Runs the code in the README and the docs, and compares the output shown there.

A `rel` block is a whole model. A `rel` or `csv` block whose first line is `# file: NAME` is saved
for the blocks after it, and need not pass on its own. A `console` block holds `$ relang ...` lines,
each followed by its output, in which `...` stands for any lines. A `python` block is run as it is.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import relang
from relang.cli.main import run

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(rel|csv|console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_code_on_a_page_does_what_it_shows(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        first, _, rest = code.partition("\n")
        if first.startswith("# file: "):
            path = Path(first.removeprefix("# file: ").strip())
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(code if language == "rel" else rest, "utf-8")
        elif language == "rel":
            assert relang.loads(code).evaluate().missions
        elif language == "python":
            exec(code, {})
        elif language == "console":
            for session in re.split(r"^\$ ", code.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                _check_command(*session.split("\n", 1), capsys)


def _check_command(command, shown, capsys):
    program, *arguments = shlex.split(command, comments=True)
    assert program == "relang"
    capsys.readouterr()
    status = run(arguments)
    captured = capsys.readouterr()
    printed = "".join(f"{line.rstrip()}\n" for line in (captured.err + captured.out).splitlines())
    assert status in ((2,) if ": error: " in shown else (0, 1)), printed
    lines = [line.rstrip() for line in shown.rstrip().splitlines()]
    pattern = "".join(r"(?:.*\n)*?" if x.strip() == "..." else re.escape(x) + "\n" for x in lines)
    assert re.fullmatch(pattern, printed), f"$ {command}\n{printed}"
