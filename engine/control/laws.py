"""The control laws. Each turns a model into another model, whose extra parameters are the gains and the target."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

from engine.kernels.library import KEPT
from engine.models.expression import Expr, symbol, total
from engine.models.model import Model, Quantity


class ControlMethod(StrEnum):
    """How the control acts on the map."""

    FEEDBACK = "feedback"


@dataclass(frozen=True)
class Loop:
    """A controlled map. Its parameters are those of the free map, then the gains, then the target."""

    model: Model
    gains: tuple[str, ...]
    effort: Expr  # the size of the perturbation at a state


@lru_cache(KEPT)
def closed_loop(model: Model, method: ControlMethod, via: str | None) -> Loop:
    gains = tuple(_unused(model, f"k{i + 1}") for i in range(len(model.variables)))
    target = tuple(_unused(model, f"{name}_target") for name in model.variable_names)
    offsets = [variable - symbol(name) for variable, name in zip(model.state_symbols, target, strict=True)]
    push = total(symbol(gain) * offset for gain, offset in zip(gains, offsets, strict=True))
    sides = zip(model.variable_names, model.equations, strict=True)
    controlled = replace(
        model,
        equations=tuple(image - push if name == via else image for name, image in sides),
        parameters=(*model.parameters, *map(Quantity, (*gains, *target))),
        title=f"{model.title}, under {method} control",
        scenarios=(),
    )
    return Loop(controlled, gains, abs(push))


def _unused(model: Model, name: str) -> str:
    while name in (*model.variable_names, *model.parameter_names):
        name += "c"
    return name
