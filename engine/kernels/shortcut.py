"""Runs a recurrence's steps without their checks, in blocks that are undone if a number was not ordinary.

The order of the instructions matters, for there are few registers. Plain arithmetic runs on one hardware vector
after another, so that its intermediate results stay in them. The long chains of `exp` and `log` run on all
lanes at once, so that the processor need not wait for each result.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from llvmlite import ir
from numba.core import cgutils

from engine.kernels.lowering import lower
from engine.kernels.ordinary import PART, OrdinaryDoubles, Watch, joined, parts_of
from engine.models.expression import Expr, symbol, walk

LENGTH = symbol("@length")
_BLOCK = 16
_LONG_CHAINS = ("exp", "expm1", "log")
_DOUBLE, _INTEGER = ir.DoubleType(), ir.IntType(64)

Trace: TypeAlias = Callable[[ir.Value], list[ir.Value]]  # the rows that take a step's first updates


@dataclass(frozen=True)
class Shortcut:
    """A block is a few times all `updates` at once, then `closing`, in which `LENGTH` is the number of times.

    It counts if every `ordinary` node within it was so, and those of `watched` before it. `spared` are the
    rows of outputs that stay as they are if every block counts.
    """

    updates: Mapping[Expr, Expr]
    closing: Mapping[Expr, Expr]
    watched: Sequence[Expr]
    spared: Sequence[int]

    @property
    def roots(self) -> list[Expr]:
        return [*self.updates.values(), *self.closing.values(), *self.watched]


class ShortcutEmitter:
    """`row` gives the address of a symbol's lanes, which are updated in place."""

    def __init__(
        self, shortcut: Shortcut, builder: ir.IRBuilder, width: int, row: Callable[[Expr], ir.Value]
    ) -> None:
        self._shortcut, self._builder, self._row = shortcut, builder, row
        self._watch = Watch(builder)
        self._one, self._all = (OrdinaryDoubles(builder, lanes, self._watch) for lanes in (PART, width))
        self._parts = range(width // PART)

    def run(self, steps: ir.Value, trace: Trace) -> ir.Value:
        """Emit blocks until one does not count. Returns the number of steps made."""
        builder, shortcut, before = self._builder, self._shortcut, self._builder.block
        head, block, undo, after = (builder.append_basic_block() for _ in range(4))
        builder.branch(head)

        builder.position_at_end(head)
        done = builder.phi(_INTEGER)
        done.add_incoming(_INTEGER(0), before)
        self._assign([(node, []) for node in shortcut.watched])
        builder.cbranch(
            builder.and_(builder.icmp_signed("<", done, steps), self._watch.all_in_range()), block, after
        )

        builder.position_at_end(block)
        changed = [self._row(name) for name in {**shortcut.updates, **shortcut.closing}]
        saved = [cgutils.alloca_once(builder, _DOUBLE, self._all.width) for _ in changed]
        self._copy(changed, saved)
        full = builder.add(done, _INTEGER(_BLOCK))
        goal = builder.select(builder.icmp_signed("<", full, steps), full, steps)
        self._iterate(done, goal, trace)
        length = builder.sitofp(builder.sub(goal, done), _DOUBLE)
        self._assign([(value, [self._row(name)]) for name, value in shortcut.closing.items()], length)
        done.add_incoming(goal, builder.block)
        builder.cbranch(self._watch.all_in_range(), head, undo)

        builder.position_at_end(undo)
        self._copy(saved, changed)
        builder.branch(after)
        builder.position_at_end(after)
        return done

    def _iterate(self, first: ir.Value, last: ir.Value, trace: Trace) -> None:
        builder, gathered, before = self._builder, self._watch.gathered, self._builder.block
        body, after = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(body)

        builder.position_at_end(body)
        initial = [first, *gathered.values()]
        step, *carried = phis = [builder.phi(value.type) for value in initial]
        gathered.update(zip(list(gathered), carried, strict=True))
        traced, updates = trace(step), self._shortcut.updates
        self._assign(
            [(updates[name], [self._row(name), *traced[i : i + 1]]) for i, name in enumerate(updates)]
        )
        following = builder.add(step, _INTEGER(1))
        for phi, early, late in zip(phis, initial, [following, *gathered.values()], strict=True):
            phi.add_incoming(early, before)
            phi.add_incoming(late, body)
        builder.cbranch(builder.icmp_signed("<", following, last), body, after)
        builder.position_at_end(after)

    def _assign(self, targets: list[tuple[Expr, list[ir.Value]]], length: ir.Value | None = None) -> None:
        """Store each expression in its rows."""
        builder, roots = self._builder, lower(root for root, _ in targets)
        known = [{LENGTH: self._one.spread(length)} if length else {} for _ in self._parts]

        def compute(nodes: Iterable[Expr], wanted: Iterable[Expr], part: int) -> list[ir.Value]:
            # Each stage reads a symbol anew, which is cheaper than keeping it.
            loaded: dict[Expr, ir.Value] = {}

            def value(node: Expr) -> ir.Value:
                if node.op == "number":
                    return self._one.constant(node.value)
                if node not in known[part] and node not in loaded:
                    loaded[node] = builder.load(self._cell(self._row(node), part), align=8)
                return loaded.get(node) or known[part][node]

            for node in nodes:
                known[part][node] = self._one.emit(node.op, [value(arg) for arg in node.args])
            return [value(node) for node in wanted]

        *early, (last, _) = _stages(roots)
        for plain, chains in early:
            arguments = [compute(plain, (chain.args[0] for chain in chains), part) for part in self._parts]
            for chain, parts in zip(chains, zip(*arguments, strict=True), strict=True):
                results = parts_of(builder, self._all.emit(chain.op, [joined(builder, parts)]))
                for values, result in zip(known, results, strict=True):
                    values[chain] = result
        for part in self._parts:
            for result, (_, rows) in zip(compute(last, roots, part), targets, strict=True):
                for row in rows:
                    builder.store(result, self._cell(row, part), align=8)

    def _copy(self, sources: list[ir.Value], targets: list[ir.Value]) -> None:
        builder, lanes = self._builder, self._all.type.as_pointer()
        for source, target in zip(sources, targets, strict=True):
            builder.store(
                builder.load(builder.bitcast(source, lanes), align=8), builder.bitcast(target, lanes), align=8
            )

    def _cell(self, row: ir.Value, part: int) -> ir.Value:
        return self._builder.gep(self._builder.bitcast(row, self._one.type.as_pointer()), [_INTEGER(part)])


def _stages(roots: list[Expr]) -> list[tuple[list[Expr], list[Expr]]]:
    """Plain operations with the long chains that they feed, in order. The last stage has no chains."""
    nodes = [node for node in walk(roots) if node.args]
    depth: dict[Expr, int] = {}
    for node in nodes:
        depth[node] = max(depth.get(arg, 0) for arg in node.args) + (node.op in _LONG_CHAINS)
    return [
        (
            [node for node in nodes if depth[node] == stage and node.op not in _LONG_CHAINS],
            [node for node in nodes if depth[node] == stage + 1 and node.op in _LONG_CHAINS],
        )
        for stage in range(max(depth.values()) + 1)
    ]
