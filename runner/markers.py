"""The part of a finished code cell that the student writes, between two comment lines."""

from __future__ import annotations

import ast
import re
import textwrap

BEGIN, END = "# BEGIN SOLUTION", "# END SOLUTION"
_PART = re.compile(rf"^( *)#*{BEGIN} *\n(.*?)^ *#*{END} *$\n?", re.MULTILINE | re.DOTALL)


def is_marked(code: str) -> bool:
    """Whether `code` has a marked part, and no marker without its partner."""
    return 0 < len(_PART.findall(code)) == code.count(BEGIN) == code.count(END)


def finished(code: str) -> str:
    """`code` without the markers."""
    return _PART.sub(r"\2", code).rstrip("\n") if is_marked(code) else code


def blank(code: str) -> str:
    """`code` with a gap for each marked part."""

    def gap(part: re.Match[str]) -> str:
        return f"{part[1]}{'return ...' if _returns(part[2]) else '...'}  # your code here\n"

    return _PART.sub(gap, code).rstrip("\n")


def marked_like(code: str, model: str) -> str | None:
    """`code` with the markers of `model`, or None if the two differ outside the marked parts."""
    if finished(model) == code:
        return model
    pieces = _PART.split(model + "\n")  # given code, indent, marked part, given code, ...
    given, indents = pieces[::3], pieces[1::3]
    match = re.fullmatch(r"(.*?\n)".join(map(re.escape, given)), code + "\n", re.DOTALL)
    if not match:
        return None
    parts = zip(indents, match.groups(), given[1:], strict=True)
    marked = "".join(f"{indent}{BEGIN}\n{part}{indent}{END}\n{after}" for indent, part, after in parts)
    return (given[0] + marked).rstrip("\n")


def _returns(part: str) -> bool:
    """Whether `part` returns from the function around it; a function inside it doesn't count."""

    def holds_return(node: ast.AST) -> bool:
        inner = (each for each in ast.iter_child_nodes(node) if not isinstance(each, ast.FunctionDef))
        return isinstance(node, ast.Return) or any(map(holds_return, inner))

    try:
        return holds_return(ast.parse(textwrap.dedent(part)))
    except SyntaxError:  # a few arguments of a call, say
        return False
