import pytest

from relang.symbolic.notation import escaped, expression_latex, one_line, with_values


@pytest.mark.parametrize(
    ("written", "latex"),
    [
        ("lambda_b * π_T", r"\lambda_{b} \cdot \pi_{T}"),
        ("a / b * c", r"\frac{a \cdot c}{b}"),
        ("a - (b - c)", r"a - \left(b - c\right)"),
        ("-x^2", "-{x}^{2}"),
        ("(-2)^x", r"{\left(-2\right)}^{x}"),
        ("(2 V)^2", r"{\left(2\,\text{V}\right)}^{2}"),
        ("sqrt(1.5e-3 cm^2)", r"\sqrt{1.5 \times 10^{-3}\,\text{cm}^{2}}"),
        ("bond_wires * 5%", r"\text{bond\_wires} \cdot 5\,\text{\%}"),
        (
            "if a <= b then 1 else 2",
            r"\begin{cases} 1 & \text{if } a \le b \\ 2 & \text{otherwise} \end{cases}",
        ),
    ],
)
def test_latex(written, latex):
    assert expression_latex(written) == latex


def test_users_text_stays_text():
    assert escaped("\\input{x} $5 & 10%\n") == r"\textbackslash{}input\{x\} \$5 \& 10\% "
    assert expression_latex('t["}$"]') == r't\left[\text{"\}\$"}\right]'


def test_a_very_deep_expression_is_shown_as_typed():
    written = "exp(" * 500 + "x" + ")" * 500
    assert expression_latex(written) == rf"\text{{{written}}}"


def test_one_line_drops_comments_but_keeps_text():
    assert one_line('f("a  # b", # why\n   2)') == 'f("a  # b", 2)'


def test_values_replace_names_but_not_units_keys_or_columns():
    values = {"V": "-3 V", "h": "2 m"}
    formula = 'V * 2 V + h^2 + f(h = h) + t[h].h + g("h")'
    expected = '(-3 V) * 2 V + (2 m)^2 + f(h = 2 m) + t[2 m].h + g("h")'
    assert with_values(formula, values) == expected
    assert with_values("2 * x", {"fan.rate.1": "3"}) is None


def test_joined_lines_leave_no_space_inside_brackets():
    assert one_line('f(  # why\n  [\n a,\n b ], "( c )"\n)') == 'f([a, b], "( c )")'
