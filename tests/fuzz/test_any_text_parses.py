"""Any text gives a tree or located errors. FUZZ_SCALE=100 runs a hundred times as many seeds."""

import os
from random import Random

from fuzz.mutations import mutated
from fuzz.sentences import program
from hypothesis import given
from hypothesis import strategies as st

from relang.diagnostics import RelangError, Source
from relang.encoding import decode
from relang.syntax.formatter import format_source
from relang.syntax.parser import parse, parse_expression

SCALE = int(os.environ.get("FUZZ_SCALE", "1"))


def check_text(text):
    source = Source("f", text)
    diagnostics = parse(source).diagnostics
    if not diagnostics:
        once = format_source(source)
        assert format_source(Source("f", once)) == once, text
    try:
        parse_expression(Source("f", text.partition("=")[2]))
    except RelangError as fault:
        diagnostics += fault.diagnostics
    for diagnostic in diagnostics:
        source, start, end = diagnostic.span
        assert 0 <= start <= end <= len(source.text), text
        assert "_END" not in str(diagnostic) and "``" not in diagnostic.message, text


def test_mutated_programs():
    for seed in range(500 * SCALE):
        random = Random(seed)
        check_text(mutated(random, program(random, 2)))


@given(st.binary() | st.text().map(str.encode))
def test_any_bytes(data):
    check_text(decode(data).replace("`", ""))
