"""The Control tab."""

from dataclasses import dataclass

import numpy as np
from dash import html
from dash.development.base_component import Component

from components import cards
from components.cache import cached
from components.figures.control import stability_triangle
from components.figures.phase import time_series
from components.figures.style import round_span
from components.form import Form
from components.scene import Scene
from components.words import capitalised, complex_text, ending_text, point_text, titled
from engine.checks import Floats
from engine.control.design import Control, control
from engine.errors import InputError
from engine.orbit import orbit

_STEPS = 100


@dataclass(frozen=True)
class Settings:
    design: Control
    gains: Floats


def settings(form: Form, scene: Scene) -> Settings | str:
    options = {variable.name: titled(variable) for variable in scene.model.variables}
    via = form.choice("control.via", "Feedback on", options, clears=("control.gain",))
    try:
        design = cached(control, scene.model, scene.params, "feedback", via=via)
    except InputError as error:
        return str(error)
    if design.best is None or design.triangle is None:
        return "Feedback on this equation cannot move every multiplier of the target."
    gains = [
        form.number(f"control.gain.{i + 1}", "k" + "₁₂"[i], float(gain)) for i, gain in enumerate(design.best)
    ]
    return Settings(design, np.array(gains))


def draw(scene: Scene, settings: Settings | str) -> list[Component]:
    if isinstance(settings, str):
        return cards.notice(settings)
    model, design = scene.model, settings.design
    assert design.triangle is not None
    run = design.run(settings.gains, scene.start, steps=_STEPS)
    outcome = f"The multipliers of {point_text(design.target)} are {complex_text(design.multipliers(settings.gains))}."
    if run.ending:
        outcome += f" {capitalised(ending_text(model, run.ending, run.step, run.variable))}."
    free = orbit(model, scene.params, scene.start, steps=_STEPS).states
    spans = [round_span(both, model.populations) for both in np.concatenate([free, run.states]).T]
    click = {"x": "control.gain.1", "y": "control.gain.2"}
    return [
        cards.graph("region", stability_triangle(design.triangle, settings.gains), click=click),
        cards.graph("free", time_series(model, free, "Free", spans)),
        cards.graph("controlled", time_series(model, run.states, "Controlled", spans)),
        cards.text("outcome", html.P(outcome)),
    ]


TAB = cards.Tab("control", "Control", settings, draw)
