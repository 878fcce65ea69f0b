"""From the points that the tracer returns to the stretches that are reported."""

import numpy as np
from numpy.typing import NDArray

from engine.checks import Floats
from engine.continuation.results import BifurcationKind as Kind
from engine.kernels.library import linearise
from engine.loci.plane import Locus, spans_decades

_WIDEST_RATIO = 1.06  # between neighbouring values of a parameter that spans decades


def filled_in(locus: Locus, points: Floats) -> Floats:
    """Halve the steps that are long on a logarithmic axis."""
    wide = [i - 2 for i, span in enumerate(locus.plane.spans) if spans_decades(span)]
    for _ in range(30 if wide else 0):
        logs = np.log(np.maximum(points[:, wide], locus.plane.bounds()[0, wide]))
        long = np.flatnonzero((np.abs(np.diff(logs, axis=0)) > np.log(_WIDEST_RATIO)).any(axis=1))
        halves = {
            int(i) + 1: half
            for i in long
            if (half := locus.curve.corrected(points[i : i + 2].mean(axis=0), points[i + 1] - points[i]))
            is not None
        }
        if not halves:
            break
        points = np.insert(points, list(halves), list(halves.values()), axis=0)
    return points


def bifurcates(locus: Locus, points: Floats) -> NDArray[np.bool_]:
    """Which solutions of the defining equations are bifurcations."""
    if locus.condition.kind == Kind.NEIMARK_SACKER:
        return np.abs(locus.rotation_cosines(points)) <= 1 + 1e-8
    if locus.condition.crossing:  # one fixed-point equation was left out
        states = points[:, :-2]
        images = linearise(locus.plane.model, states, locus.plane.values_at(points))[0]
        return (np.abs(images - states) / (locus.sizes + np.abs(states))).max(axis=1) < 1e-8
    return np.ones(len(points), dtype=bool)


def strokes(locus: Locus, points: Floats) -> list[Floats]:
    """The runs of bifurcations, cut off exactly at the edges of the rectangle and at the axes."""
    real, inside = bifurcates(locus, points), (locus.inside(points) >= -1e-12).all(axis=1)
    runs = []
    for first, last in np.flatnonzero(np.diff(np.concatenate([[0], real & inside, [0]]))).reshape(-1, 2):
        before, after = (
            _on_edge(locus, points[end], points[out]) if 0 <= out < len(points) and real[out] else []
            for end, out in ((first, first - 1), (last - 1, last))
        )
        if len(run := [*before, *points[first:last], *after]) > 1:
            runs.append(np.clip(run, *locus.plane.bounds()))
    if len(runs) > 1 and (runs[0][0] == runs[-1][-1]).all():  # a loop, which the seed has cut in two
        runs = [np.vstack([runs[-1], runs[0][1:]]), *runs[1:-1]]
    return runs


def _on_edge(locus: Locus, inner: Floats, outer: Floats) -> list[Floats]:
    """The point where the curve leaves, if Newton's method finds it."""
    edge = np.clip(outer, *locus.plane.bounds())
    shares = np.where(edge != outer, (edge - inner) / (outer - inner), np.inf)
    which = int(shares.argmin())
    guess = inner + shares[which] * (outer - inner)
    guess[which] = edge[which]
    point = locus.curve.corrected(guess, np.eye(len(guess))[which])
    if point is None or locus.inside(point).min() < -1e-9 or not bifurcates(locus, point[None])[0]:
        return []
    point[which] = edge[which]
    return [point]
