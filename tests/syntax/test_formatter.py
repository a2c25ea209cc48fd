import re
from random import Random

import pytest
from fuzz.sentences import program
from syntax.shapes import shape

from relang.diagnostics import RelangError, Source
from relang.syntax.formatter import format_source
from relang.syntax.parser import lexemes, parse


def formatted(text):
    return format_source(Source("f", text))


def comments(text):
    return [t.span.text.strip() for t in lexemes(Source("f", text)) if t.kind == "COMMENT"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ""),
        (
            "\n\nlet a=1;let b=-a^2 # why\n\n\n\n# end",
            "let a = 1\nlet b = -a ^ 2  # why\n\n# end\n",
        ),
        ("param v=1050V+-1 %", "param v = 1050 V ± 1%\n"),
        ("let a=2e-6 /h×n−10FIT/n", "let a = 2e-6/h * n - 10 FIT / n\n"),
        (
            "let a=m.f ( “x” ,\n b=t [ k ] . c , )with(p=1)",
            'let a = m.f("x", b = t[k].c) with (p = 1)\n',
        ),
        ("let a=mix(50%:1,50%:[ 1,2 ])+ + -1", "let a = mix(50%: 1, 50%: [1, 2]) + + -1\n"),
        ("device d{mode a=1 FIT;repair=2h}", "device d {\n  mode a = 1 FIT\n  repair = 2 h\n}\n"),
        (
            "mission m {\n\nphase p for 1h {\na=1\nb=2\n}\nphase q for 1h {\n}\n\n}",
            "mission m {\n  phase p for 1 h { a = 1; b = 2 }\n  phase q for 1 h {}\n}\n",
        ),
        ("mission m { a=1 # why\n}", "mission m {\n  a = 1  # why\n}\n"),
        (
            'table t{key,x,y\n"longer",1.25,2,\n# note\n"電源",f(1,2),3 # last\n}',
            'table t {\n  key,      x,       y\n  "longer", 1.25,    2\n  # note\n'
            '  "電源",   f(1, 2), 3  # last\n}\n',
        ),
        (
            "fn f(a:V,\n## Doc.\nb:V)=a",
            "fn f(\n    a: V,\n    ## Doc.\n    b: V,\n) = a\n",
        ),
        (
            f"let x = if a then {'b' * 40} else if c then {'d' * 40} else e",
            f"let x =\n    if a then {'b' * 40} else\n    if c then {'d' * 40} else\n    e\n",
        ),
        (
            f"system s = series(a, parallel({'b' * 45}, {'c' * 45}), d)",
            f"system s = series(a,\n    parallel({'b' * 45},\n        {'c' * 45}),\n    d)\n",
        ),
    ],
)
def test_layout(text, expected):
    assert formatted(text) == expected


def test_long_lists_and_sums_fill_their_lines():
    names = [f"d{i}" for i in range(5000)]
    for value in (f"series({', '.join(names)})", " + ".join(names)):
        lines = formatted(f"let s = {value}").splitlines()
        assert all(90 < len(line) <= 100 for line in lines[:-1])


def test_deep_nesting():
    text = "system s = " + "series(a, " * 1000 + "a" + ")" * 1000
    assert re.sub(r"\s", "", formatted(text)) == re.sub(r"\s", "", text)


def test_a_file_with_syntax_errors_is_refused_with_all_of_them():
    with pytest.raises(RelangError) as caught:
        formatted("let a = 0,5\nlet b = (")
    assert [d.line for d in caught.value.diagnostics] == [1, 2]


def check_formatting(seed):
    """Whether the seed gave a valid program, which must then survive formatting."""
    text = program(Random(seed), 2)
    before = parse(Source("f", text))
    if before.diagnostics:
        return False
    once = formatted(text)
    after = parse(Source("f", once))
    assert shape(after.declarations) == shape(before.declarations), text
    assert comments(once) == comments(text), text
    assert formatted(once) == once, text
    return True


def test_formatting_is_idempotent_and_keeps_the_tree_and_the_comments():
    assert sum(map(check_formatting, range(400))) > 200
