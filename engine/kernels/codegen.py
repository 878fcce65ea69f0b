"""From a recurrence to LLVM code. Only generated names and numbers reach the code, never a model's text.

Every kernel is `void kernel(double *registers, int64 groups, int64 steps, double *trace)`. The registers of
one group are `rows x width` doubles, each row holding one quantity for all lanes; wide numbers keep their
exponents in a second plane of the same shape. A trace that is not null receives `steps x traced x width`
doubles per group.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from engine.kernels.doubles import Doubles
from engine.kernels.lowering import lower
from engine.kernels.wide import WideNumbers
from engine.models.expression import Expr, fold, walk

ENTRY = "kernel"
_DOUBLES, _INTEGER = ir.DoubleType().as_pointer(), ir.IntType(64)
SIGNATURE = ir.FunctionType(ir.VoidType(), [_DOUBLES, _INTEGER, _INTEGER, _DOUBLES])


@dataclass(frozen=True)
class Recurrence:
    """What a kernel computes: `steps` times all `updates` at once, then `outputs` from the final values."""

    rows: int
    inputs: Mapping[Expr, int]  # each symbol's row
    updates: Mapping[Expr, Expr] = field(default_factory=dict)
    outputs: Mapping[int, Expr] = field(default_factory=dict)
    traced: int = 0  # how many of the first updates go to the trace
    width: int = 1
    wide: bool = False

    def digest(self) -> str:
        roots = [*self.updates, *self.updates.values(), *self.outputs.values()]
        order = {node: place for place, node in enumerate(walk(roots))}
        nodes = [(n.op, n.value, self.inputs.get(n), [order[arg] for arg in n.args]) for n in order]
        shape = (self.rows, list(self.outputs), self.traced, self.width, self.wide)
        return hashlib.sha256(repr((nodes, [order[root] for root in roots], shape)).encode()).hexdigest()


def generate(recurrence: Recurrence) -> str:
    """The LLVM module for `recurrence`, as text."""
    module = ir.Module()
    function = ir.Function(module, SIGNATURE, ENTRY)
    function.attributes.add("nounwind")
    _Emitter(recurrence, function).kernel()
    return str(module)


class _Emitter:
    def __init__(self, recurrence: Recurrence, function: ir.Function) -> None:
        self.recurrence = recurrence
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.numbers: Any = (WideNumbers if recurrence.wide else Doubles)(self.builder, recurrence.width)
        self.registers, self.groups, self.steps, self.trace = function.args

    def kernel(self) -> None:
        with cgutils.for_range(self.builder, self.groups) as group:
            self.group(group.index)
        self.builder.ret_void()

    def group(self, group: ir.Value) -> None:
        recurrence, builder, numbers = self.recurrence, self.builder, self.numbers
        first_row = builder.mul(group, _INTEGER(recurrence.rows * numbers.planes))

        def cells(row: int) -> list[ir.Value]:
            planes = range(numbers.planes)
            return [self.row(self.registers, first_row, row + plane * recurrence.rows) for plane in planes]

        used = set(walk([*recurrence.updates, *recurrence.updates.values(), *recurrence.outputs.values()]))
        values = {
            name: numbers.from_planes([builder.load(cell, align=8) for cell in cells(row)])
            for name, row in recurrence.inputs.items()
            if name in used
        }
        values |= self.iterate(values, group)
        for name in recurrence.updates:
            for plane, cell in zip(
                numbers.to_planes(values[name]), cells(recurrence.inputs[name]), strict=True
            ):
                builder.store(plane, cell, align=8)
        for row, value in zip(
            recurrence.outputs, self.evaluate(recurrence.outputs.values(), values), strict=True
        ):
            builder.store(numbers.to_double(value), cells(row)[0], align=8)

    def iterate(self, values: dict[Expr, Any], group: ir.Value) -> dict[Expr, Any]:
        """The time loop. Returns the updated symbols' final values."""
        recurrence, builder, numbers = self.recurrence, self.builder, self.numbers
        before = builder.block
        head, body, after = (builder.append_basic_block() for _ in range(3))
        builder.branch(head)

        builder.position_at_end(head)
        step = builder.phi(_INTEGER)
        step.add_incoming(_INTEGER(0), before)
        carried = {
            name: [builder.phi(numbers.type) for _ in range(numbers.planes)] for name in recurrence.updates
        }
        current = {name: numbers.from_carried(planes) for name, planes in carried.items()}
        builder.cbranch(builder.icmp_signed("<", step, self.steps), body, after)

        builder.position_at_end(body)
        following = self.evaluate(recurrence.updates.values(), values | current)
        with builder.if_then(cgutils.is_not_null(builder, self.trace)):
            moment = builder.add(builder.mul(group, self.steps), step)
            first_row = builder.mul(moment, _INTEGER(recurrence.traced))
            for row, value in enumerate(following[: recurrence.traced]):
                builder.store(numbers.to_double(value), self.row(self.trace, first_row, row), align=8)
        step.add_incoming(builder.add(step, _INTEGER(1)), builder.block)
        for (name, phis), value in zip(carried.items(), following, strict=True):
            for phi, first, later in zip(phis, *map(numbers.to_planes, (values[name], value)), strict=True):
                phi.add_incoming(first, before)
                phi.add_incoming(later, builder.block)
        builder.branch(head)

        builder.position_at_end(after)
        return current

    def evaluate(self, roots: Iterable[Expr], values: Mapping[Expr, Any]) -> list[Any]:
        def visit(node: Expr, args: list[Any]) -> Any:
            if node.op == "symbol":
                return values[node]
            return (
                self.numbers.constant(node.value) if node.op == "number" else self.numbers.emit(node.op, args)
            )

        return fold(lower(roots), visit)

    def row(self, array: ir.Value, first_row: ir.Value, row: int) -> ir.Value:
        offset = self.builder.mul(self.builder.add(first_row, _INTEGER(row)), _INTEGER(self.recurrence.width))
        return self.builder.bitcast(self.builder.gep(array, [offset]), self.numbers.type.as_pointer())
