"""Any model gives sound results or located errors. FUZZ_SCALE=100 runs 100 times as many seeds."""

import os
from pathlib import Path
from random import Random

import pytest
from fuzz.mutations import mutated, reworded
from fuzz.sentences import sentence

import relang

SCALE = int(os.environ.get("FUZZ_SCALE", "1"))
MODELS = sorted((Path(__file__).parent / "models").glob("*.rel"))


def evaluates(text):
    try:
        evaluation = relang.loads(text).evaluate()
    except relang.RelangError as fault:
        errors = [found for found in fault.diagnostics if found.severity == "error"]
        assert errors and all(found.span for found in errors), text
        return False
    for mission in evaluation.missions:
        for system in mission.systems.values():
            assert system.mttf_h >= 0 and system.b10_h >= 0, text
            assert system.rate_fit is None or system.rate_fit >= 0, text
            if system.reliability is not None:
                assert 0 <= system.reliability <= 1, text
                assert system.reliability + system.unreliability == pytest.approx(1), text
        assert all(output.value == output.value for output in mission.outputs.values()), text
    return True


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_mutated_models(path):
    text = path.read_text("utf-8")
    assert evaluates(text)
    for seed in range(15 * SCALE):
        evaluates(mutated(Random(seed), text))
        evaluates(reworded(Random(seed), text))


def test_declarations_from_the_grammar():
    known = "device a = 1 FIT\nblock b = series(2 * a)\nparam x = 2\n"
    results = {evaluates(known + sentence(Random(seed), seed % 20)) for seed in range(300 * SCALE)}
    assert results == {True, False}
