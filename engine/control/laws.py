"""The control laws. Each turns a model into another model, whose extra parameters are the gains and the target."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

from engine.kernels.functions import Function
from engine.kernels.library import KEPT
from engine.models.expression import ONE, Expr, apply, if_less, substitute, symbol, total
from engine.models.model import Model, Quantity


class ControlMethod(StrEnum):
    """How the control acts on the map F, with target z*, gains K and weight w."""

    FEEDBACK = "feedback"  # F(z) - K (z - z*), in one equation
    OGY = "ogy"  # one parameter p becomes p - K (z - z*)
    HYBRID = "hybrid"  # w F(z) + (1 - w) z
    EXPONENTIAL = "exponential"  # F_i(z) exp(-K_i (z_i - z*_i))


@dataclass(frozen=True, eq=False)
class Loop:
    """A controlled map. Its parameters are those of the free map, then the gains, then the target.

    `capped` has one more, the cap: wherever the effort would exceed it, the map runs free.
    """

    free: Model
    model: Model
    capped: Model
    gains: tuple[str, ...]
    effort: Expr  # the size of the perturbation at a state


def closed_loop(model: Model, method: ControlMethod, via: str | None) -> Loop:
    """Not cached by model: equal models may differ in their defaults, which the controlled one inherits."""
    state, free = model.state_symbols, model.equations
    names = ["w"] if method == ControlMethod.HYBRID else [f"k{i + 1}" for i in range(len(state))]
    gains = tuple(_unused(model, name) for name in names)
    target = tuple(_unused(model, f"{name}_target") for name in model.variable_names)
    pulls = [symbol(gain) * (z - symbol(goal)) for gain, z, goal in zip(gains, state, target, strict=False)]
    push, weight = total(pulls), symbol(gains[0])
    match method:
        case ControlMethod.FEEDBACK:
            equations = [
                image - push if z.name == via else image for z, image in zip(state, free, strict=True)
            ]
        case ControlMethod.OGY:
            equations = substitute(free, {symbol(str(via)): symbol(str(via)) - push})
        case ControlMethod.HYBRID:
            equations = [weight * image + (ONE - weight) * z for z, image in zip(state, free, strict=True)]
        case ControlMethod.EXPONENTIAL:
            equations = [image * apply("exp", -pull) for pull, image in zip(pulls, free, strict=True)]
    changes = total((new - old) ** 2 for new, old in zip(equations, free, strict=True))
    effort = apply("sqrt", changes) if via is None else abs(push)

    meaning = "weight" if method == ControlMethod.HYBRID else "gain"
    extra = (
        *(Quantity(name, meaning=meaning) for name in gains),
        *(Quantity(name, meaning="target") for name in target),
    )
    controlled = replace(
        model,
        equations=tuple(equations),
        parameters=(*model.parameters, *extra),
        title=f"{model.title}, under {method} control",
        scenarios=(),
        claims=(),
        gallery=(),
    )
    cap = symbol(_unused(model, "cap"))
    capped = replace(
        controlled,
        equations=tuple(if_less(cap, effort, old, new) for new, old in zip(equations, free, strict=True)),
        parameters=(*controlled.parameters, Quantity(cap.name)),
    )
    return Loop(model, controlled, capped, gains, effort)


@lru_cache(KEPT)
def effort_function(controlled: Model, effort: Expr) -> Function:
    return Function((controlled.state_symbols, controlled.parameter_symbols), [effort])


def _unused(model: Model, name: str) -> str:
    while name in (*model.variable_names, *model.parameter_names):
        name += "c"
    return name
