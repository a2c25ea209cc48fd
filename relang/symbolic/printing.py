"""SymPy expressions for people to read. Symbols are generated; users' names are only labels."""

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from relang import display
from relang.symbolic.lowering import Expression
from relang.symbolic.notation import Equation, Typeset, escaped, quantity_latex

_DIGITS = 10
_RENAMED = {"log": "ln", "Abs": "abs"}


class Choice(sympy.Function):  # type: ignore[misc]
    """`if`. Unlike Piecewise, it leaves the condition as the user wrote it."""

    @classmethod
    def eval(cls, condition: Expression, then: Expression, otherwise: Expression) -> Expression:
        return then if then == otherwise else None

    def _eval_derivative(self, symbol: Expression) -> Expression:
        return Choice(self.args[0], *[branch.diff(symbol) for branch in self.args[1:]])


class Labels:
    def __init__(self) -> None:
        self.of: dict[Expression, Typeset] = {}
        self.compound: set[Expression] = set()

    def symbol(self, label: Typeset, compound: bool = False) -> Expression:
        """A new symbol. SymPy prints symbols in the order made. `compound`: not a single word."""
        symbol = sympy.Symbol(f"s{len(self.of):06}", real=True)
        self.of[symbol] = label
        if label.text.startswith(("-", "−")):
            # Adding -40 degC is not subtracting 40 degC.
            self.of[symbol] = Typeset(f"({label.text})", rf"\left({label.latex}\right)")
        elif compound:
            self.compound.add(symbol)
        return symbol

    def typeset(self, expression: Expression) -> Typeset:
        return Typeset(_Text(self).doprint(expression), _Latex(self).doprint(expression))

    def equation(self, symbol: Expression, expression: Expression) -> Equation:
        return Equation(self.of[symbol], self.typeset(expression))


class _TermOrder:
    def _as_ordered_terms(self, total: Expression, order: str | None = None) -> list[Expression]:
        """`c1 - v`, not `-v + c1`."""
        return sorted(total.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


class _Text(_TermOrder, StrPrinter):  # type: ignore[misc]
    """In the language's own notation."""

    def __init__(self, labels: Labels) -> None:
        super().__init__()
        self._labels = labels

    def parenthesize(self, item: Expression, level: int, strict: bool = False) -> str:
        if item in self._labels.compound and level > PRECEDENCE["Add"]:
            return f"({self._print(item)})"
        return str(super().parenthesize(item, level, strict))

    def _print_Symbol(self, symbol: Expression) -> str:
        return self._labels.of[symbol].text

    def _print_Float(self, number: Expression) -> str:
        return display.number(float(number), _DIGITS)

    def _print_Exp1(self, _: Expression) -> str:
        return "exp(1)"

    def _print_Mul(self, product: Expression) -> str:
        if product.could_extract_minus_sign() and product.args[0].is_negative:
            return "-" + self.parenthesize(-product, PRECEDENCE["Add"])
        above, below = [], []
        for factor in product.as_ordered_factors():
            if factor.is_Rational:
                above += [sympy.Integer(factor.p)] * (factor.p != 1)
                below += [sympy.Integer(factor.q)] * (factor.q != 1)
            elif factor.is_Pow and factor.exp.is_negative:
                below.append(factor.base ** (-factor.exp))
            else:
                above.append(factor)
        top, bottom = (
            " * ".join(self.parenthesize(factor, PRECEDENCE["Mul"]) for factor in factors) or "1"
            for factors in (above, below)
        )
        return f"{top} / ({bottom})" if len(below) > 1 else f"{top} / {bottom}" if below else top

    def _print_Pow(self, power: Expression) -> str:
        if power.exp == sympy.S.Half:
            return f"sqrt({self._print(power.base)})"
        if power.exp.is_negative:
            return "1 / " + self.parenthesize(power.base ** (-power.exp), PRECEDENCE["Mul"])
        return "^".join(self.parenthesize(each, PRECEDENCE["Pow"]) for each in power.args)

    def _print_Function(self, call: Expression) -> str:
        name = type(call).__name__
        if isinstance(call, Choice):
            return "(if {} then {} else {})".format(*map(self._print, call.args))
        return f"{_RENAMED.get(name, name)}({self.stringify(call.args, ', ')})"


class _Latex(_TermOrder, LatexPrinter):  # type: ignore[misc]
    def __init__(self, labels: Labels) -> None:
        super().__init__({"mul_symbol": "dot", "ln_notation": True, "inv_trig_style": "full"})
        self._labels = labels

    def _print_Symbol(self, symbol: Expression, style: str = "plain") -> str:
        return self._labels.of[symbol].latex

    def _print_Float(self, number: Expression) -> str:
        return quantity_latex(display.number(float(number), _DIGITS))

    def _needs_mul_brackets(
        self, factor: Expression, first: bool = False, last: bool = False
    ) -> bool:
        return factor in self._labels.compound or super()._needs_mul_brackets(factor, first, last)

    def _print_Pow(self, power: Expression) -> str:
        if not power.base.is_Symbol or power.exp.is_negative or power.exp == sympy.S.Half:
            return str(super()._print_Pow(power))
        base = self._print(power.base)
        base = rf"\left({base}\right)" if power.base in self._labels.compound else base
        return f"{{{base}}}^{{{self._print(power.exp)}}}"

    def _print_Function(self, call: Expression, exp: str | None = None) -> str:
        parts = [self._print(each) for each in call.args]
        if isinstance(call, Choice):
            rows = rf"{parts[1]} & \text{{if }} {parts[0]} \\ {parts[2]} & \text{{otherwise}}"
            text = rf"\left(\begin{{cases}} {rows} \end{{cases}}\right)"
        elif "_" in (name := type(call).__name__):
            text = rf"\text{{{escaped(name)}}}\left({', '.join(parts)}\right)"
        else:
            return str(super()._print_Function(call, exp))
        return f"{{{text}}}^{{{exp}}}" if exp else text
