"""The recurrences that follow a model's orbits, written as expressions. `layout` names their rows."""

from collections.abc import Sequence
from functools import reduce

from engine.kernels import layout as at
from engine.kernels.codegen import Recurrence
from engine.kernels.doubles import LN2
from engine.models.calculus import compound, determinant, jacobian
from engine.models.expression import ONE, ZERO, Expr, apply, if_equal, if_less, symbol, total
from engine.models.model import Model
from engine.models.structure import guarded, per_capita

_SMALLEST_DOUBLE = 2.0**-1022


class _Registers:
    """Hands out a symbol per row. The @ keeps them apart from any name in a model."""

    def __init__(self, model: Model, first_parameter: int) -> None:
        self.count = first_parameter + len(model.parameters)
        self.rows = {name: at.STATE + i for i, name in enumerate(model.state_symbols)}
        self.rows |= {name: first_parameter + i for i, name in enumerate(model.parameter_symbols)}

    def __getitem__(self, row: int) -> Expr:
        name = symbol(f"@{row}")
        self.rows[name] = row
        return name


def advance(model: Model, width: int, wide: bool) -> Recurrence:
    """Iterate the map, and stand still before a step that ends the orbit."""
    registers = _Registers(model, at.PARAMETERS)
    updates, outputs = _stepping(model, registers, wide)
    return Recurrence(registers.count, registers.rows, updates, outputs, len(model.variables), width, wide)


def measure(model: Model, width: int, wide: bool) -> Recurrence:
    """`advance`, and the Lyapunov spectrum by Benettin's method.

    n - 1 tangent vectors are kept orthogonal by modified Gram-Schmidt, and the determinant gives the last
    exponent. Vectors and products are rescaled by powers of two, so a step needs no root and no logarithm.
    """
    registers, state = _Registers(model, at.PARAMETERS), model.state_symbols
    n = len(state)
    updates, outputs = _stepping(model, registers, wide)
    slopes = jacobian(model.equations, state)

    def carry(names: list[Expr], values: list[Expr], slot: int, output_row: int) -> list[Expr]:
        binades = registers[at.BINADES + slot]
        scaled, taken_out = _rescaled(values)
        if len(scaled) > 1 and not wide:
            scaled = [_flushed(value, at.FLOOR**1.5) for value in scaled]
        updates.update({**dict(zip(names, scaled, strict=True)), binades: binades + taken_out})
        outputs[output_row] = _log_norm(names) + binades * LN2
        return scaled

    tangents = [[registers[at.TANGENTS + k * at.MOST + i] for i in range(n)] for k in range(n - 1)]
    done: list[list[Expr]] = []
    for k, tangent in enumerate(tangents):
        image = [_dot(row, tangent) for row in slopes]
        for earlier in done:
            length = _dot(earlier, earlier)
            share = if_equal(length, 0, 0, _dot(image, earlier) / length)
            image = [value - share * along for value, along in zip(image, earlier, strict=True)]
        done.append(carry(tangent, image, k, at.STRETCHES + k))

    factors = [
        (determinant(slopes), at.STRETCHES + n - 1),
        *((slopes[i][i], at.GROWTHS + i) for i in range(n)),
    ]
    for k, (factor, output_row) in enumerate(factors):
        product = registers[at.PRODUCTS + k]
        carry([product], [product * factor], at.MOST - 1 + k, output_row)

    first = tangents[0] if tangents else [ONE]
    relative = [
        v / x if per_capita(f, x) else v for v, x, f in zip(first, state, model.equations, strict=True)
    ]
    outputs[at.RELATIVE] = _log_norm(relative) - _log_norm(first)
    outputs |= {at.SIZES + i: _log_norm([x]) for i, x in enumerate(state)}
    return Recurrence(registers.count, registers.rows, updates, outputs, n, width, wide)


def cycle(model: Model) -> Recurrence:
    """Iterate the map while multiplying up each compound matrix of J.

    The k-th product has the product of the k largest multipliers as its largest eigenvalue, so even a
    multiplier of 1e-300 keeps its digits. The first product is the Jacobian of the iterate.
    """
    registers, state = _Registers(model, at.CYCLE_PARAMETERS), model.state_symbols
    updates = dict(zip(state, guarded(model.equations), strict=True))
    slopes, row = jacobian(model.equations, state), at.CYCLE_PRODUCTS
    for order in range(1, len(state) + 1):
        minors = compound(slopes, order)
        size = len(minors)
        names = [registers[row + place] for place in range(size * size)]
        scaled, taken_out = _rescaled([_dot(line, names[j::size]) for line in minors for j in range(size)])
        binades = registers[at.CYCLE_BINADES + order - 1]
        updates |= {**dict(zip(names, scaled, strict=True)), binades: binades + taken_out}
        row += size * size
    return Recurrence(registers.count, registers.rows, updates, traced=len(state))


def _stepping(model: Model, registers: _Registers, wide: bool) -> tuple[dict[Expr, Expr], dict[int, Expr]]:
    state, images = model.state_symbols, guarded(model.equations)
    lowest = -_SMALLEST_DOUBLE if model.populations else -at.ESCAPE_BOUND
    # One guarded image is enough to fail the step.
    checks = [
        apply("less", *sides)
        for image in (images[0], *model.equations[1:])
        for sides in ((lowest, image), (image, at.ESCAPE_BOUND))
    ]
    fine = reduce(lambda a, b: apply("both", a, b), checks)
    updates = {
        x: apply("select", fine, image if wide else _flushed(image, at.FLOOR, model.populations), x)
        for x, image in zip(state, model.equations, strict=True)
    }
    updates[registers[at.TAKEN]] = registers[at.TAKEN] + apply("select", fine, 1, 0)

    ending, culprit = ZERO, ZERO
    for i, image in reversed(list(enumerate(images))):
        too_low = if_equal(image, image, at.NEGATIVE if model.populations else at.ESCAPED, at.UNDEFINED)
        fault = if_less(lowest, image, if_less(image, at.ESCAPE_BOUND, 0, at.ESCAPED), too_low)
        ending, culprit = if_equal(fault, 0, ending, fault), if_equal(fault, 0, culprit, i)
    outputs = {at.COUNT: registers[at.TAKEN], at.ENDING: ending, at.CULPRIT: culprit}
    return updates, outputs | {at.NOW + i: x for i, x in enumerate(state)}


def _dot(left: Sequence[Expr], right: Sequence[Expr]) -> Expr:
    return total(a * b for a, b in zip(left, right, strict=True))


def _rescaled(values: list[Expr]) -> tuple[list[Expr], Expr]:
    """The values near size 1, and the power of two that was taken out."""
    size = values[0] if len(values) == 1 else total(map(abs, values))
    return [value * apply("unscale", size) for value in values], apply("binade", size)


def _flushed(value: Expr, floor: float, never_negative: bool = False) -> Expr:
    return if_less(value if never_negative else abs(value), floor, 0, value)


def _log_norm(vector: Sequence[Expr]) -> Expr:
    return apply("log", abs(vector[0])) if len(vector) == 1 else apply("log", _dot(vector, vector)) * 0.5
