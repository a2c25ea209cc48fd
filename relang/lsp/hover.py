"""What the editor shows for the name under the pointer, in Markdown."""

import re

from relang.lsp.cursor import Cursor
from relang.lsp.figures import figures
from relang.lsp.findings import Findings
from relang.lsp.symbols import Symbol, Symbols
from relang.syntax import tree

_MOST_LINES = 12
_LONGEST_LINE = 120
_HAS_FIGURES = tree.Device | tree.Block | tree.Param | tree.Let | tree.Output


def hover_text(cursor: Cursor, symbols: Symbols, findings: Findings) -> str | None:
    symbol = symbols.at_cursor()
    if symbol is None:
        return None
    node, used = symbol.node, symbols.module_of(symbol)
    blocks = [_code(signature(symbol), "relang"), _prose(used.doc if used else symbol.doc)]
    if isinstance(node, _HAS_FIGURES) and (lines := figures(findings.model, node.span)):
        blocks.append(_code("\n".join(lines), "text"))
    if isinstance(node, tree.Model | tree.Function):
        remarks = [clause for clause in node.clauses if isinstance(clause, tree.Remark)]
        blocks += [f"{remark.kind.capitalize()}: {_prose(remark.text)}" for remark in remarks]
    return "\n\n".join(filter(None, blocks))


def signature(symbol: Symbol) -> str:
    """The declaration, without the body of a model or a function, and cut short if it is long."""
    node = symbol.node
    if isinstance(node, tree.Model | tree.Function):
        head = f"{'model' if isinstance(node, tree.Model) else 'fn'} {node.name.text}"
        parameters = [" ".join(parameter.span.text.split()) for parameter in node.parameters]
        if len(text := f"{head}({', '.join(parameters)})") <= _LONGEST_LINE:
            return text
        return "\n".join([f"{head}(", *(f"    {each}," for each in parameters), ")"])
    lines = node.span.text.split("\n", _MOST_LINES)
    lines[_MOST_LINES:] = ["..."] * (len(lines) > _MOST_LINES)
    return "\n".join(
        line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + "..." for line in lines
    )


def _code(text: str, language: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"


def _prose(text: str) -> str:
    """Simple code spans stay. Every other mark loses its meaning, so no link or image can form."""
    pattern = r"((?<!`)`[^`\n]+`(?!`))|[\\`*_<>\[\]#!|~&]"
    return re.sub(pattern, lambda match: match[1] or f"\\{match[0]}", text)
