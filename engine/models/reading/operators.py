"""Writes out what notation leaves unsaid: products, fractions, bars and the brackets of a function."""

from collections.abc import Collection

from engine.models.reading.source import Source, Token
from engine.models.reading.tokens import CLOSING, OPENING

_ENDS = ("NAME", "NUMBER", ")")
_STARTS = ("NAME", "NUMBER", "FUNCTION", "FRAC", "|", *OPENING)
_PARTNERS = dict(zip((*OPENING, "|"), (*CLOSING, "|"), strict=True))


def explicit(source: Source, tokens: list[Token], declared: Collection[str]) -> list[Token]:
    """The tokens after the `=`, with round brackets only and every operator in place."""
    out = [tokens[0]]
    opened: list[tuple[Token, str]] = []  # each open bracket, and its part in a fraction
    loose = [""]  # per bracket level: a / or ^ that a product without a sign would make ambiguous
    part = ""
    for i, token in enumerate(tokens[1:], 1):
        kind, last = token.kind, out[-1]
        after = tokens[i + 1].kind if i + 1 < len(tokens) else ""
        if part and kind != "{":
            raise source.mistake(token, r"a fraction needs two pairs of braces. Write \frac{a}{b}.")
        if kind in CLOSING or (kind == "|" and last.kind in _ENDS and opened and opened[-1][0].kind == "|"):
            if not opened:
                raise source.mistake(token, f"this {kind} closes nothing. Remove it, or add its partner.")
            bracket, role = opened.pop()
            if kind != _PARTNERS[bracket.kind]:
                raise source.mistake(
                    token, f"{bracket.kind} is closed by {kind}. Write {_PARTNERS[bracket.kind]}."
                )
            loose.pop()
            out.append(token.like(")", kind))
            if role:
                out.append(token.like("/" if role == "numerator" else ")"))
                part = "denominator" if role == "numerator" else ""
            continue
        if kind in _STARTS and last.kind in _ENDS and not (kind == "(" and after == "MOD"):
            if kind == "NUMBER" and last.kind != ")":
                raise source.mistake(
                    token, f"an operator is missing before '{token.text:.20}'. Write * or ^."
                )
            _note_product(source, loose[-1], last, tokens[i : i + 3], declared)
            loose[-1] = ""
            out.append(token.like("*"))
        if last.kind == "FUNCTION" and kind not in (*OPENING, "|"):
            if kind not in ("NAME", "NUMBER") or after in ("NAME", "NUMBER", "^", "/", *OPENING):
                raise source.mistake(last, f"{last.text} is a function. Write {last.text}(...).")
            out += [token.like("("), token, token.like(")")]
        elif last.text == "sqrt" and kind == "[" and source.text[last.start] == "\\":
            raise source.mistake(token, "write this root as a power, such as x^(1/3).")
        elif kind == "FRAC":
            out.append(token.like("("))
            part = "numerator"
        elif kind in _PARTNERS:
            role, part = part, ""
            if kind == "|" and last.kind == "FUNCTION":
                out.append(token.like("("))
                role = "argument"
            if after == "MOD":  # x (mod 1)
                out.append(tokens[i + 1])
            out += [token.like("FUNCTION", "abs")] * (kind == "|") + [token.like("(", kind)]
            opened.append((token, role))
            loose.append("")
        elif kind == "NAME" and token.text == "e" and after == "^" and "e" not in declared:
            source.note(
                "e as the base of a power is Euler's number. To make it a parameter, give it a value."
            )
            out.append(token.like("EULER", "e"))
        elif not (kind == "MOD" and last.kind == "("):
            if kind in ("+", "-", "*", "/", ",") and last.kind in _ENDS:
                loose[-1] = "/" if kind == "/" else ""
            elif kind == "^" and after not in (*OPENING, "NUMBER"):
                loose[-1] = "^"
            out.append(token)
    if opened:
        raise source.mistake(
            opened[-1][0], f"its closing bracket is missing. Add {_PARTNERS[opened[-1][0].kind]}."
        )
    if out[-1].kind == "FUNCTION":
        raise source.mistake(out[-1], f"{out[-1].text} is a function. Write {out[-1].text}(...).")
    return out


def _note_product(
    source: Source, loose: str, last: Token, rest: list[Token], declared: Collection[str]
) -> None:
    if loose == "/":
        source.note("A product after a division, as in a/b c, is read as (a/b)*c. Brackets change that.")
    elif loose == "^":
        source.note("A product after a power, as in a^b c, is read as (a^b)*c. Brackets change that.")
    looks_called = last.kind == "NAME" and [token.kind for token in rest] == ["(", "NAME", ")"]
    if looks_called and last.text not in declared:
        source.note(f"{last.text.partition('@')[0]}(...) is read as a product, not as a function.")
