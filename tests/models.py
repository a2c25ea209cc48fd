"""Small helpers for tests that evaluate a model given as text."""

import math
import re

import pytest

import relang
from relang.diagnostics import Source
from relang.semantics.checker import check


def checked(text):
    model = check(Source("model.rel", text), None)
    assert not model.diagnostics, "\n".join(map(str, model.diagnostics))
    return model


def outputs(text, mission=None, **changes):
    found = relang.loads(text).evaluate(set=changes, mission=mission).outputs
    return {name: output.value for name, output in found.items()}


def refusal(text, **changes):
    """The diagnostics of a model that must be refused."""
    with pytest.raises(relang.RelangError) as caught:
        outputs(text, **changes)
    return caught.value.diagnostics


def close(expected, relative=1e-9):
    return pytest.approx(expected, rel=relative, abs=0)


def abb_fit(v_dc, t_j=25.0, altitude=0.0, c3=4.55e6):
    """ABB 5SYA 2042-02 for the 1700 V modules, written out apart from the library."""
    if v_dc <= 983:
        return 0.0
    height = math.exp((1 - (1 - altitude / 44300) ** 5.26) / 0.143)
    return c3 * math.exp(914 / (983 - v_dc)) * math.exp((25 - t_j) / 47.6) * height


def squeezed(text):
    return re.sub(r" +", " ", text)
