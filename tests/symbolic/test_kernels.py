import math
import os
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from models import outputs

from relang.semantics.formula import Formula, Step
from relang.symbolic.kernels import kernel

INF = math.inf
X, Y, Z = (("arg", n) for n in range(3))


def formula(tree):
    """From nested tuples. A list is a table's data; equal subtrees are one step."""
    steps = {}

    def add(node):
        if not isinstance(node, tuple):
            step = Step("const", (), float(node))
        elif node[0] == "arg":
            step = Step("arg", (), node[1])
        elif isinstance(node[-1], list):
            step = Step(node[0], (add(node[1]),), tuple(node[-1]))
        else:
            step = Step(node[0], tuple(map(add, node[1:])))
        return steps.setdefault(step, len(steps))

    output = add(tree)
    return Formula(3, tuple(steps), (output,))


def arrays(values):
    return [np.asarray(value, dtype=float) for value in values]


def value(tree, *args, flags="raise"):
    with np.errstate(all=flags, under="ignore"):
        return kernel(formula(tree)).values(arrays(args))[0][0].tolist()


def slopes(tree, *args, adjoint=1.0):
    with np.errstate(all="ignore"):
        found = kernel(formula(tree)).pullback(arrays(args), 0, np.asarray(adjoint))
    return [None if each is None else each.tolist() for each in found[: len(args)]]


EXACT = {
    **{name: getattr(mpmath, name) for name in ("exp", "ln", "log10", "sqrt", "sin", "cos")},
    "acos": mpmath.acos,
    "gamma": mpmath.gamma,
    "abs": abs,
    "neg": lambda a: -a,
    "add": mpmath.fadd,
    "sub": mpmath.fsub,
    "mul": mpmath.fmul,
    "div": mpmath.fdiv,
    "pow": mpmath.power,
    "min": min,
    "max": max,
}


def exact(tree, point, require):
    if not isinstance(tree, tuple):
        return mpmath.mpf(tree)
    if tree[0] == "arg":
        return point[tree[1]]
    if tree[0] == "if":
        return exact(tree[2] if point[0] < point[1] else tree[3], point, require)
    operands = [exact(each, point, require) for each in tree[1:]]
    require(tree[0] not in ("min", "max") or abs(operands[0] - operands[1]) > 1e-6)
    require(tree[0] != "acos" or abs(operands[0]) < 0.999)
    require(tree[0] not in ("gamma", "pow") or operands[0] > 0)
    result = EXACT[tree[0]](*operands)
    require(isinstance(result, mpmath.mpf) and 1e-3 < abs(result) < 1e3)
    return result


def assert_agrees_with_mpmath(tree, point, require=bool):
    """`require` is told whether each step is well conditioned."""
    with mpmath.workdps(50):
        precise = [mpmath.mpf(each) for each in point]
        expected = float(exact(tree, precise, require))
        gradient = [
            float(
                mpmath.diff(
                    lambda *at: exact(tree, at, bool), precise, order, h=mpmath.mpf("1e-20")
                )
            )
            for order in ((1, 0, 0), (0, 1, 0), (0, 0, 1))
        ]
    assert value(tree, *point, flags="ignore") == pytest.approx(expected, rel=1e-9)
    found = [each or 0.0 for each in slopes(tree, *point)]
    assert found == pytest.approx(gradient, rel=1e-7, abs=1e-9)


UNARY = ["neg", "exp", "ln", "log10", "sqrt", "abs", "sin", "cos", "acos", "gamma"]
BINARY = ["add", "sub", "mul", "div", "pow", "min", "max"]
TREES = st.recursive(
    st.sampled_from([X, Y, Z, X, Y, Z, 0.7, 2.0, -1.5]),
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(BINARY + BINARY[:3] * 2), inner, inner),
        st.tuples(st.sampled_from(UNARY), inner),
        st.tuples(st.just("if"), st.just(("lt", X, Y)), inner, inner),
    ),
    max_leaves=14,
)


@pytest.mark.parametrize("tree", [*((op, X) for op in UNARY), *((op, X, Y) for op in BINARY)])
def test_each_smooth_operation(tree):
    assert_agrees_with_mpmath(tree, (0.37, 1.9, 0.0))


@settings(max_examples=80)
@given(TREES, st.permutations([0.31, 0.83, 1.9, 2.7, -0.6]))
def test_random_formulas(tree, point):
    assert_agrees_with_mpmath(tree, point[:3], assume)


@pytest.mark.parametrize(
    ("p", "dof"), [(0.6, 2), (0.9, 7.5), (1e-6, 0.5), (0.999999, 4), (0.05, 900), (0.95, 21000)]
)
def test_chi2_and_both_its_partials(p, dof):
    def cdf(x, k):
        return 1 - mpmath.gammainc(k / 2, x / 2, regularized=True)

    quantile = value(("chi2", X, Y), p, dof)
    with mpmath.workdps(40):
        at = (mpmath.mpf(quantile), mpmath.mpf(dof))
        assert float(cdf(*at)) == pytest.approx(p, rel=1e-10)
        step = 1e-15 * min(1, quantile)
        by_x, by_dof = (mpmath.diff(cdf, at, order, h=step) for order in ((1, 0), (0, 1)))
    expected = [float(1 / by_x), float(-by_dof / by_x)]
    assert slopes(("chi2", X, Y), p, dof) == pytest.approx(expected, rel=1e-8)


def test_what_the_user_wrote_is_not_rewritten():
    assert math.isnan(value(("div", X, X), 0, flags="ignore"))
    assert math.isnan(value(("exp", ("ln", X)), -1, flags="ignore"))
    assert value(("mul", X, ("mul", Y, Z)), 1e200, 1e200, 1e-200) == pytest.approx(1e200)
    assert value(("add", X, ("sub", Y, Z)), 1, 1e20, 1e20) == 1
    assert value(("exp", ("neg", ("pow", ("div", X, 1e8), 50))), 1e8) == pytest.approx(1 / math.e)
    assert value(("mul", X, 0.1 + 0.2), 1) == 0.1 + 0.2
    assert slopes(("div", X, Y), 1e-200, 1e-200) == pytest.approx([1e200, -1e200])


@pytest.mark.parametrize(
    "tree",
    [("div", 1, 0), ("pow", 10, 400), ("pow", -8, 0.5), ("gamma", 200), ("chi2", 1.5, 2)],
)
def test_a_fault_in_constants_raises_a_floating_point_flag(tree):
    with pytest.raises(FloatingPointError):
        value(tree)


def test_powers_at_zero():
    by_base, by_exponent = slopes(("pow", X, Y), 0, [0.5, 1, 2.43])
    assert (by_base, by_exponent) == ([INF, 1, 0], [0, 0, 0])
    assert slopes(("pow", X, 0), 0) == [0]
    assert slopes(("pow", X, 2), -3) == [-6]


def test_a_branch_not_taken_and_a_zero_adjoint_give_exactly_zero():
    guarded = ("if", ("gt", X, 0), ("mul", Y, ("sqrt", ("ln", X))), Y)
    assert slopes(guarded, [-1, 0, math.e], 2) == [[0, 0, pytest.approx(1 / math.e)], [1, 1, 1]]
    assert slopes(("mul", Y, ("sqrt", X)), [0, -1], INF, adjoint=0.0) == [[0, 0], [0, 0]]
    assert math.isnan(slopes(("sqrt", X), -1)[0])


def test_discrete_operations_have_no_derivative():
    tree = ("mul", Y, ("add", ("floor", X), ("cell", ("band", X, [1, 5]), [10, 20])))
    assert slopes(tree, 2.5, 3) == [None, 22]


@pytest.mark.parametrize(
    ("op", "expected"),
    [
        ("lt", "0000101"),
        ("le", "1110101"),
        ("gt", "0001010"),
        ("ge", "1111010"),
        ("eq", "1110000"),
        ("ne", "0001111"),
    ],
)
def test_comparisons_forgive_rounding_and_raise_no_flag(op, expected):
    left = [0.1 + 0.2, -0.3, INF, 1.7e308, -INF, 0.3 + 1e-11, 0]
    right = [0.3, -0.1 - 0.2, INF, -1.7e308, INF, 0.3, 1e-300]
    assert value((op, X, Y), left, right) == [float(digit) for digit in expected]


def test_rounding():
    points = [2.9999999999999996, 3.0000000000000004, 2.5, -2.5, 0.49999999999999994, 1e15, -INF]
    assert value(("floor", X), points) == [3, 3, 2, -3, 0, 1e15, -INF]
    assert value(("ceil", X), points) == [3, 3, 3, -2, 1, 1e15, -INF]
    assert value(("round", X), points) == [3, 3, 3, -3, 1, 1e15, -INF]


def test_look_ups():
    assert value(("row", X, [9, 4, 7]), [4, 7, 9, 5, 10, INF]) == [1, 2, 0, -1, -1, -1]
    bands = ("band", X, [-0.3, 0.3, 1])
    assert value(bands, [-INF, -0.7 + 0.4, 0.1 + 0.2, 0.31, 1.1, INF]) == [0, 0, 1, 2, -1, -1]
    *found, outside = value(("cell", ("add", bands, 1), [5, 6, 7]), [-1, 0, 1])
    assert found == [6, 7]
    assert math.isfinite(outside)
    assert math.isfinite(value(("cell", bands, [5, 6, math.nan]), 2))


def test_truths_may_be_arguments_and_branches():
    tree = ("if", ("or", ("not", X), ("same", Y, 2)), ("lt", Y, 3), ("and", X, Z))
    assert value(tree, [0, 0, 1, 1, 1], [1, 4, 2, 4, 4], [0, 1, 0, 0, 1]) == [1, 0, 1, 0, 1]


def test_outputs_failures_switches_and_trace_keep_their_smallest_shape():
    steps = (Step("arg", (), 0), Step("arg", (), 1), Step("abs", (0,)), Step("mul", (2, 1)))
    steps += (Step("max", (3, 1)), Step("lt", (0, 1)))
    run = kernel(Formula(2, steps, (4, 2), (5,)))
    args = arrays([[[-2], [0.5]], [1, -1]])
    outputs, failures, switches = ([a.tolist() for a in group] for group in run.values(args))
    assert outputs == [[[2, -1], [1, -0.5]], [[2], [0.5]]]
    assert failures == [[[True, True], [True, False]]]
    assert switches == [[[False], [True]], [[True, False], [False, True]]]
    assert run.trace(args)[3].tolist() == [[2, -2], [0.5, -0.5]]
    by_first, by_second = run.pullback(args, 1, np.asarray(3.0))
    assert (by_first.tolist(), by_second) == ([[-3], [3]], None)


def test_a_sum_of_5000_terms():
    steps = [Step("arg", (), n) for n in range(5000)] + [Step("add", (0, 1))]
    steps += [Step("add", (4998 + n, n)) for n in range(2, 5000)]
    run = kernel(Formula(5000, tuple(steps), (len(steps) - 1,)))
    args = arrays(range(5000))
    assert run.values(args)[0][0] == 4999 * 5000 / 2
    assert set(map(float, run.pullback(args, 0, np.asarray(2.0)))) == {2}


def test_a_warm_run_imports_neither_sympy_nor_scipy(tmp_path):
    script = (
        "import sys, numpy\n"
        "from relang.semantics.formula import Formula, Step\n"
        "from relang.symbolic.kernels import kernel\n"
        "run = kernel(Formula(1, (Step('arg', (), 0), Step('sqrt', (0,))), (1,)))\n"
        "print(run.values([numpy.array(9.0)])[0][0])\n"
        "print('sympy' in sys.modules, 'scipy' in sys.modules)"
    )
    environment = {**os.environ, "RELANG_CACHE": str(tmp_path)}
    runs = [
        subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).split()
        for _ in range(2)
    ]
    assert runs == [["3.0", "True", "False"], ["3.0", "False", "False"]]


def test_a_branch_that_nobody_takes_raises_no_flag_and_has_no_switch():
    tree = ("if", ("gt", X, 0), ("floor", ("ln", Y)), 7)
    assert value(tree, [-1, -2], -1) == [7, 7]
    _, _, switches = kernel(formula(tree)).values(arrays([[1, -1, -1], [30, 200, 5000]]))
    assert [(each != 0).tolist() for each in switches] == [[True, False, False]] * 2


CONDITIONS = st.recursive(
    st.tuples(st.just("lt"), st.sampled_from([X, Y, Z]), st.sampled_from([X, Y, 0.5])),
    lambda inner: (
        st.tuples(st.sampled_from(["and", "or"]), inner, inner) | st.tuples(st.just("not"), inner)
    ),
    max_leaves=3,
)
BRANCHING = st.recursive(
    st.sampled_from([X, Y, ("mul", X, Z), ("exp", Y), ("cell", ("band", Z, [0.5, 3]), [4, 9])]),
    lambda inner: (
        st.tuples(st.just("if"), CONDITIONS, inner, inner)
        | st.tuples(st.just("if"), st.tuples(st.just("lt"), inner, inner), inner, inner)
        | st.tuples(st.sampled_from(["mul", "sub", "min"]), inner, inner)
    ),
    max_leaves=10,
)


@settings(max_examples=80)
@given(BRANCHING)
def test_skipping_branches_changes_no_value_and_no_derivative(tree):
    grid = [each.ravel() for each in np.meshgrid(*[[0.2, 0.7, 1.3]] * 3)]
    grid = [grid[0], grid[1] + 0.01, grid[2] + 0.02]
    every_step = kernel(formula(tree)).trace(grid)
    expected = np.broadcast_to(every_step[-1], 27).tolist()
    together = [np.broadcast_to(each or 0.0, 27) for each in slopes(tree, *grid)]
    for n, point in enumerate(zip(*grid, strict=True)):
        assert value(tree, *point) == expected[n]
        assert [each or 0.0 for each in slopes(tree, *point)] == [each[n] for each in together]


@pytest.mark.parametrize(
    "window",
    [
        "if x < 0.5001 then 0 else if x < 0.5002 then 1 else 0",
        "if x > 0.5002 then 0 else if x > 0.5001 then 1 else 0",
        "if x > 0.5001 then (if x > 0.5002 then 0 else 1) else 0",
        "if x > 0.5002 or x < 0.5001 then 0 else 1",
        "if x < 0.5002 and x > 0.5001 then 1 else 0",
    ],
)
def test_switches_reveal_a_narrow_window_behind_another_condition(window):
    mission = "mission m { phase up for 1 h { x = ramp(0, 1) } }"
    found = outputs(f"param x = 0\noutput share = mean({window})\n{mission}")
    assert found["share"] == pytest.approx(1e-4, rel=1e-6)
