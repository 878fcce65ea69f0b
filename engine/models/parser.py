"""Model text to expression trees. The text is data: nothing in it is ever evaluated."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedInput, UnexpectedToken, v_args

from engine.checks import MAX_VARIABLES
from engine.errors import InputError, unknown_name
from engine.models.expression import FUNCTIONS, Expr, apply, fold, number, symbol

MAX_TEXT_LENGTH = 10_000
MAX_DEPTH = 100

_GRAMMAR = r"""
    start: _statement? (_BREAK _statement?)*
    _statement: equation | setting
    equation: NAME "'" "=" sum
    setting: NAME "=" sum
    ?sum: product | sum "+" product -> add | sum "-" product -> sub
    ?product: signed | product "*" signed -> mul | product "/" signed -> div
    ?signed: power | "-" signed -> neg | "+" signed
    ?power: atom | atom ("^" | "**") signed -> pow
    ?atom: NUMBER -> number | NAME -> name | NAME "(" sum ("," sum)* ")" -> call | "(" sum ")"
    NAME: /[A-Za-z][A-Za-z0-9_]*/
    NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
    _BREAK: /[\n;]/
    %ignore /[ \t\r]+/
    %ignore /#[^\n]*/
"""


@dataclass(frozen=True)
class Reading:
    """What a text says: the next value of each variable, and the numbers given to names."""

    equations: dict[str, Expr]
    values: dict[str, float]


def read(text: str) -> Reading:
    """Read lines such as `x' = r*x*(1 - x)` and `r = 3.5`."""
    if not isinstance(text, str):
        raise InputError(f"The equations must be text, not {type(text).__name__}.", "text")
    if len(text) > MAX_TEXT_LENGTH:
        raise InputError(f"The text has {len(text):,} characters; the limit is {MAX_TEXT_LENGTH:,}.", "text")
    try:
        statements: list[Any] = _parser().parse(text).children
    except UnexpectedInput as error:
        raise _mistake(error, _explain(error)) from None

    reading = Reading({}, {})
    for statement in statements:
        name, tree = statement.children
        is_equation = statement.data == "equation"
        if name in (reading.equations if is_equation else reading.values):
            raise _mistake(name, f"{name} is given twice. Remove one of the two.")
        if is_equation:
            if fold([tree], lambda _, depths: 1 + max(depths, default=0))[0] > MAX_DEPTH:
                raise _mistake(name, f"the equation is more than {MAX_DEPTH} operations deep. Simplify it.")
            reading.equations[str(name)] = tree
        elif tree.op == "number":
            reading.values[str(name)] = tree.value
        else:
            raise _mistake(name, f"a value must be a plain number. For an equation, write {name}' = ...")
    if not 1 <= len(reading.equations) <= MAX_VARIABLES:
        raise InputError(
            f"A model has 1 to {MAX_VARIABLES} equations such as x' = r*x*(1 - x); "
            f"this text has {len(reading.equations)}.",
            "text",
        )
    return reading


@v_args(inline=True)
class _TreeBuilder(Transformer):
    def number(self, token: Token) -> Expr:
        if not math.isfinite(float(token)):
            raise _mistake(token, f"{token:.20} is too large for a floating-point number.")
        return number(float(token))

    def name(self, token: Token) -> Expr:
        if token in FUNCTIONS:
            raise _mistake(token, f"{token} is a function. Write {token}(...).")
        return symbol(str(token))

    def call(self, token: Token, *args: Expr) -> Expr:
        name = "log" if token == "ln" else str(token)
        if name not in FUNCTIONS:
            problem = unknown_name("function", name, FUNCTIONS)
            raise _mistake(token, f"{problem} For a product, write {name}*(...).")
        if len(args) != FUNCTIONS[name]:
            raise _mistake(token, f"{name} takes {FUNCTIONS[name]} argument(s), not {len(args)}.")
        return apply(name, *args)

    def neg(self, operand: Expr) -> Expr:
        return -operand if operand.op == "number" else apply("neg", operand)

    def __default__(self, data: str, children: list, meta: object) -> object:
        if data in ("add", "sub", "mul", "div", "pow"):
            return apply(str(data), *children)
        return super().__default__(data, children, meta)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", transformer=_TreeBuilder())


def _mistake(place: Token | UnexpectedInput, message: str) -> InputError:
    return InputError(f"Line {place.line}, column {place.column}: {message}", "text")


def _explain(error: UnexpectedInput) -> str:
    if isinstance(error, UnexpectedCharacters):
        return f"the character {error.char!r} has no meaning in an equation. Remove or replace it."
    assert isinstance(error, UnexpectedToken)
    if "EQUAL" in error.expected:
        return "a line starts with x' = for an equation, or with a = for a value."
    if error.token.type in ("$END", "_BREAK"):
        missing = "a value" if "NUMBER" in error.expected else "a closing bracket"
        return f"the line ends where {missing} is missing."
    if error.token.type in ("NAME", "NUMBER", "LPAR") and "STAR" in error.expected:
        return f"an operator is missing before '{error.token}'. For a product, write *."
    return f"'{error.token}' is not expected here. Check the brackets and operators before it."
