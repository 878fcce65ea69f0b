"""Delays, next values and differential equations as a first-order map."""

from collections.abc import Collection
from itertools import chain, count

from engine.models.expression import Expr, apply, substitute, symbol, symbol_names
from engine.models.reading.names import LAG
from engine.models.reading.source import Source, Token
from engine.models.structure import per_capita


def free_name(wanted: str, taken: Collection[str]) -> str:
    return next(name for name in chain([wanted], (f"{wanted}_{i}" for i in count(1))) if name not in taken)


def without_next_values(
    source: Source, equations: dict[str, Expr], places: dict[str, Token]
) -> dict[str, Expr]:
    """Put the equation of x where another one uses x_{n+1}."""
    following = {f"{name}{LAG}-1": name for name in equations}
    done: dict[str, Expr] = {}
    for _ in equations:
        for name, tree in equations.items():
            needed = [used for used in symbol_names([tree]) if used in following]
            if name not in done and all(following[used] in done for used in needed):
                (done[name],) = substitute([tree], {symbol(used): done[following[used]] for used in needed})
    for name in equations:
        if name not in done:
            raise source.mistake(
                places[name], f"the next {name} depends on itself. Solve the equation for it."
            )
    return {name: done[name] for name in equations}


def without_delays(equations: dict[str, Expr]) -> tuple[dict[str, Expr], dict[str, tuple[str, int]]]:
    """The map with a variable per step of delay, and for each of those its origin and its lag."""
    used = symbol_names(equations.values())
    added: dict[str, Expr] = {}
    origins, replacements = {}, {}
    for name in equations:
        longest = max((int(u.partition(LAG)[2]) for u in used if u.startswith(name + LAG)), default=0)
        newer = name
        for lag in range(1, longest + 1):
            older = free_name(f"{name}_lag{lag}", {*used, *equations})
            added[older], origins[older] = symbol(newer), (name, lag)
            replacements[symbol(f"{name}{LAG}{lag}")] = symbol(older)
            newer = older
    return dict(zip(equations, substitute(equations.values(), replacements), strict=True)) | added, origins


def euler(rates: dict[str, Expr], step: str) -> dict[str, Expr]:
    return {
        name: apply("add", symbol(name), apply("mul", symbol(step), rate)) for name, rate in rates.items()
    }


def piecewise(source: Source, rates: dict[str, Expr]) -> dict[str, Expr]:
    """Hold each per-capita rate constant for one unit of time, and integrate."""
    equations = {}
    for name, rate in rates.items():
        growth = per_capita(rate, symbol(name))
        if growth is None:
            source.note(
                f"{name} is no factor of its rate, so the map divides by it and is undefined at {name} = 0."
            )
            growth = apply("div", rate, symbol(name))
        equations[name] = apply("mul", symbol(name), apply("exp", growth))
    return equations
