"""The Phase portrait tab."""

from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from components import analyses, cards
from components.cache import cached
from components.figures.phase import Portrait, nullcline_traces, phase_portrait, time_series, window
from components.figures.phase_overlays import Overlay, critical_overlay, cycle_overlay, manifold_overlay
from components.figures.style import Span
from components.form import Form
from components.scene import Scene
from engine.checks import whole
from engine.critical_curves import critical_curves
from engine.cycles import MAX_PERIOD, Cycle, cycles
from engine.errors import InputError
from engine.fixed_points import Findings
from engine.manifolds import unstable_manifolds
from engine.multipliers import FixedPointKind
from engine.nullclines import Window, nullclines


@dataclass(frozen=True)
class Settings:
    generations: int
    nullclines: bool
    period: int | None
    manifolds: bool
    critical: bool
    zooms: tuple[Span | None, Span | None]


def settings(form: Form, scene: Scene) -> Settings:
    chosen = Settings(
        form.count("phase.generations", "Generations", 100, 1, 5000),
        form.toggle("phase.nullclines", "Nullclines", True, hint="Where one species does not change"),
        _period(form),
        form.toggle(
            "phase.manifolds", "Unstable manifolds", hint="The curves along which orbits leave saddles"
        ),
        form.toggle(
            "phase.critical", "Critical curves", hint="Where det J = 0, and the first images of that"
        ),
        (form.zoom("phase.zoom.x"), form.zoom("phase.zoom.y")),
    )
    form.button("Reset zoom", ("phase.zoom",))
    return chosen


def _period(form: Form) -> int | None:
    hint = f"From 1 to {MAX_PERIOD}, unstable cycles included. Leave it empty for none"
    given = form.optional_number("phase.period", "Cycles of period", hint=hint)
    try:
        return None if given is None else whole(given, "The period", 1, MAX_PERIOD)
    except InputError as error:
        form.errors["phase.period"] = str(error)
        return None


def draw(scene: Scene, settings: Settings) -> list[Component]:
    model, portrait = scene.model, analyses.portrait(scene, settings.generations)
    x, y = (zoom or window(model, portrait, i) for i, zoom in enumerate(settings.zooms))
    extras = nullcline_traces(model, nullclines(model, scene.values, (x, y))) if settings.nullclines else []
    wanted = settings.period or settings.manifolds or settings.critical
    overlays = _overlays(scene, settings, portrait, (x, y)) if scene.stage else []
    traces = [trace for overlay in overlays for trace in overlay.traces]
    figure = phase_portrait(model, portrait, (x, y), [*extras, *(t for t in traces if t["mode"] == "lines")])
    # Cycles lie on the attractor, which would hide them if they were drawn first.
    figure["data"] += [trace for trace in traces if trace["mode"] == "markers"]
    drawn = [
        cards.graph(
            "portrait",
            figure,
            click={"x": f"start.{model.variable_names[0]}", "y": f"start.{model.variable_names[1]}"},
            floor=0 if model.populations else None,
            zoom={"xaxis": "phase.zoom.x", "yaxis": "phase.zoom.y"},
        ),
        cards.graph("series", time_series(model, portrait.transient)),
        *([_caption(overlays)] if wanted else []),
    ]
    return cards.Unfinished(drawn, "Searching…") if wanted and not overlays else drawn


def _overlays(scene: Scene, settings: Settings, portrait: Portrait, shown: Window) -> list[Overlay]:
    model, overlays = scene.model, []
    saddles = [point.state[None] for point in portrait.points if point.kind == FixedPointKind.SADDLE]
    if settings.period:
        found = _cycles(scene, settings.period)
        overlays.append(cycle_overlay(found, settings.period, shown))
        if settings.period > 1:
            saddles += [cycle.states for cycle in found if cycle.kind == FixedPointKind.SADDLE]
    if settings.manifolds:
        overlays.append(
            manifold_overlay(cached(unstable_manifolds, model, scene.values, saddles, shown), shown)
        )
    if settings.critical:
        x, y = (_surroundings(scene, window(model, portrait, i), shown[i]) for i in range(2))
        curves = cached(critical_curves, model, scene.values, (x, y), window=shown)
        overlays.append(critical_overlay(curves, shown))
    return overlays


def _cycles(scene: Scene, period: int) -> Findings[Cycle]:
    found = cached(cycles, scene.model, scene.params, period)
    kept = [cycle for cycle in found if cycle.feasible or not scene.model.populations]
    if found and not kept:
        return Findings([], f"No cycle of period {period} was found, except with negative populations.")
    return Findings(kept, found.note)


def _surroundings(scene: Scene, unzoomed: Span, shown: Span) -> Span:
    """A critical curve outside the picture can have images inside it."""
    low, high = min(unzoomed[0], shown[0]), max(unzoomed[1], shown[1])
    margin = (high - low) / 2
    return max(low - margin, 0.0) if scene.model.populations else low - margin, high + margin


def _caption(overlays: list[Overlay]) -> Component:
    """A row of its own under both graphs, which the tab's grid has only while an overlay is on."""
    sentences = html.P(" ".join(overlay.sentence for overlay in overlays) or "…")
    return html.Div(sentences, id="card-overlays", className="card text", style={"gridColumn": "1 / -1"})


TAB = cards.Tab("phase", "Phase portrait", settings, draw)
