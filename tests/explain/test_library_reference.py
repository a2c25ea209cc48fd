from pathlib import Path

import pytest
from models import squeezed

from relang.analysis.library import look_up, module
from relang.cli.main import run
from relang.report.library_reference import pages
from relang.report.library_text import entry_text
from relang.semantics.library import module_names

REFERENCE = Path(__file__).parents[2] / "docs" / "library"


def test_the_reference_is_current():
    stored = {path.name: path.read_text("utf-8") for path in REFERENCE.glob("*.md")}
    stale = {name for name, _ in stored.items() ^ pages().items()}
    assert not stale, "run: python -m relang.report.library_reference docs/library"


def test_every_public_name_is_described():
    for entry in (entry for name in module_names() for entry in module(name).entries()):
        assert entry.doc, entry.full_name
        assert entry.full_name in entry_text(entry)


def test_an_entry_has_the_ranges_and_notes_of_what_it_calls(capsys):
    assert run(["doc", "abb.hipak"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "model abb.hipak(type: types, v_dc: V, t_j: degC, altitude: m = altitude," in text
    assert '"5SNA 0600G650100"' in text
    assert "requires blocking >= 0 and blocking <= 1" in text
    assert "ends at an altitude of 44300 m" in text
    assert "5SYA 2042-02" in text


def test_a_key_for_which_the_source_has_no_value_is_not_offered():
    def qualities(name):
        return next(each.keys for each in look_up(name).arguments if each.name == "quality")

    assert "plastic" in qualities("mil217.diode")
    assert "plastic" not in qualities("mil217.rf_transistor")


def test_a_private_table_is_shown_only_when_asked_for(capsys):
    run(["doc", "mil217"])
    assert "_diode_kinds" not in capsys.readouterr().out
    run(["doc", "mil217._diode_kinds"])
    assert '"zener" 0.0020 fpmh' in squeezed(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("mil217.diod", "`mil217.diode`"),
        ("diode", "`mil217.diode`"),
        ("mil127", "`mil217`"),
        ("../x", "the modules are"),
    ],
)
def test_a_miss_gives_the_nearest_names(capsys, name, hint):
    assert run(["doc", name]) == 2
    assert hint in capsys.readouterr().err
