"""Shorthands for the tests of the checker."""

import pytest

import relang
from relang.diagnostics import RelangError, Source
from relang.semantics.checker import check


def checked(text):
    model = check(Source("model.rel", text), None)
    assert not model.diagnostics, "\n".join(map(str, model.diagnostics))
    return model


def outputs(text, **changes):
    evaluation = relang.loads(text).evaluate(set=changes)
    return {name: output.value for name, output in evaluation.outputs.items()}


def errors(text, **changes):
    with pytest.raises(RelangError) as raised:
        relang.loads(text).evaluate(set=changes)
    return raised.value.diagnostics
