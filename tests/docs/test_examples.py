from pathlib import Path

import pytest

import relang

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").rglob("*.rel"))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_an_example_evaluates_and_meets_its_requirements(path):
    assert relang.load(path).evaluate().holds
