"""The Phase portrait tab."""

from dataclasses import dataclass

from dash.development.base_component import Component

from components import analyses, cards
from components.figures.phase import nullcline_traces, phase_portrait, time_series, window
from components.figures.style import Span
from components.form import Form
from components.scene import Scene
from engine.nullclines import nullclines


@dataclass(frozen=True)
class Settings:
    generations: int
    nullclines: bool
    zooms: tuple[Span | None, Span | None]


def settings(form: Form, scene: Scene) -> Settings:
    chosen = Settings(
        form.count("phase.generations", "Generations", 100, 1, 5000),
        form.toggle("phase.nullclines", "Nullclines", True, hint="Where one species does not change"),
        (form.zoom("phase.zoom.x"), form.zoom("phase.zoom.y")),
    )
    form.button("Reset zoom", ("phase.zoom",))
    return chosen


def draw(scene: Scene, settings: Settings) -> list[Component]:
    model, portrait = scene.model, analyses.portrait(scene, settings.generations)
    x, y = (zoom or window(model, portrait, i) for i, zoom in enumerate(settings.zooms))
    extras = nullcline_traces(model, nullclines(model, scene.values, (x, y))) if settings.nullclines else []
    return [
        cards.graph(
            "portrait",
            phase_portrait(model, portrait, (x, y), extras),
            click={"x": f"start.{model.variable_names[0]}", "y": f"start.{model.variable_names[1]}"},
            floor=0 if model.populations else None,
            zoom={"xaxis": "phase.zoom.x", "yaxis": "phase.zoom.y"},
        ),
        cards.graph("series", time_series(model, portrait.transient)),
    ]


TAB = cards.Tab("phase", "Phase portrait", settings, draw)
