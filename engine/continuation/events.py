"""Finding the bifurcations along a traced branch, and saying what each one is."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, compress

import numpy as np

from engine.checks import Floats
from engine.continuation import normal_forms as forms
from engine.continuation.curve import Curve
from engine.continuation.results import Bifurcation, Criticality
from engine.continuation.results import BifurcationKind as Kind
from engine.continuation.systems import cycle_system, jacobians, template
from engine.kernels.library import linearise
from engine.models.model import Model
from engine.multipliers import Complexes, multipliers_of
from engine.roots.residuals import on_kink

_ON_CIRCLE = 1e-5
_AT_RESONANCE, _NEAR_RESONANCE = 1e-6, 0.02  # radians
_RESONANT_ANGLES = {1: 0.0, 2: math.pi, 3: 2 * math.pi / 3, 4: math.pi / 2}


@dataclass(frozen=True, eq=False)
class Family:
    """The fixed points or cycles of one period, as one parameter changes. A point is a state, then that parameter."""

    model: Model
    values: Floats
    column: int
    period: int
    curve: Curve

    def eigenvalues(self, point: Floats) -> Complexes:
        """The multipliers at one point, in any order. Raises a ValueError where they are undefined."""
        return np.linalg.eigvals(jacobians(self.curve.outputs(point[None]), len(point) - 1)[0])

    def multipliers(self, points: Floats) -> Complexes:
        return multipliers_of(jacobians(self.curve.outputs(points), len(self.model.variables)))

    def cycles(self, points: Floats) -> Floats:
        """Shape (points, period, n), each cycle from its point on."""
        if self.period == 1:
            return points[:, None, :-1]
        states = np.empty((len(points), self.period, points.shape[1] - 1))
        self.curve.outputs(points, states)
        return np.concatenate([points[:, None, :-1], states[:, :-1]], axis=1)

    def values_at(self, point: Floats) -> Floats:
        values = self.values.copy()
        values[self.column] = point[-1]
        return values


def pair_product(multipliers: Complexes) -> Floats:
    """Zero where two multipliers have product 1: at a Neimark-Sacker point, or at a neutral saddle."""
    product = np.ones(multipliers.shape[:-1], dtype=complex)
    for i, j in combinations(range(multipliers.shape[-1]), 2):
        product *= multipliers[..., i] * multipliers[..., j] - 1
    return product.real


Test = Callable[[Complexes], Floats]
_TESTS: dict[Kind, Test] = {
    Kind.FOLD: lambda multipliers: np.prod(1 - multipliers, axis=-1).real,
    Kind.FLIP: lambda multipliers: np.prod(1 + multipliers, axis=-1).real,
    Kind.NEIMARK_SACKER: pair_product,
}


def events_along(
    family: Family, points: Floats, stretches: range
) -> Iterator[tuple[int, Floats, Bifurcation]]:
    """For each bifurcation on these stretches between neighbouring points: the stretch, the point, and what it is."""
    multipliers = family.multipliers(points)
    tests = np.array([test(multipliers) for test in _TESTS.values()])
    # A test that is 0 all along, as the determinant's is for a map that keeps areas, only changes sign by rounding.
    changes = (np.diff(tests > 0) != 0) & (np.abs(np.diff(tests)) > 1e-11) & np.isfinite(np.diff(tests))
    unstable = (np.abs(multipliers) > 1 + 1e-9).sum(axis=1)
    # Where two real multipliers cross at once their test keeps its sign, but the count outside the circle jumps.
    turning = multipliers.imag.max(axis=1) > 1e-6
    twins = (
        (np.abs(np.diff(unstable)) >= 2)
        & ~changes[:2].any(axis=0)
        & ~(changes[2] & (turning[:-1] | turning[1:]))
    )
    for i in np.flatnonzero(changes.any(axis=0) | twins).tolist():
        if i not in stretches:
            continue
        wanted: dict[Kind | None, Test] = {kind: _TESTS[kind] for kind in compress(_TESTS, changes[:, i])}
        if twins[i]:
            wanted = {None: _modulus_test(min(unstable[i : i + 2]))}
        for kind, test in wanted.items():
            point = _zero_of(family, test, points[i], points[i + 1])
            if point is not None and (found := _identify(family, kind, point, points[i + 1] - points[i])):
                yield i, *found


def _modulus_test(place: int) -> Test:
    return lambda multipliers: np.sort(np.abs(multipliers))[-1 - place] - 1


def _zero_of(family: Family, test: Test, first: Floats, second: Floats) -> Floats | None:
    return family.curve.zero_between(lambda point: float(test(family.eigenvalues(point))), first, second)


def _identify(
    family: Family, kind: Kind | None, point: Floats, chord: Floats
) -> tuple[Floats, Bifurcation] | None:
    multipliers = family.multipliers(point[None])[0]
    turning = multipliers[multipliers.imag > 1e-6]
    if kind in (Kind.NEIMARK_SACKER, None):
        among = turning if kind else multipliers[multipliers.imag >= -1e-6]
        if not len(among):
            return None  # a neutral saddle
        critical = complex(among[np.abs(np.abs(among) - 1).argmin()])
        kind = Kind.NEIMARK_SACKER if critical in turning else Kind.FOLD if critical.real > 0 else Kind.FLIP
    if kind != Kind.NEIMARK_SACKER:
        critical = complex(1 if kind == Kind.FOLD else -1)
    if kind == Kind.FOLD and not _turns_back(family.curve, point, chord):
        kind, point = Kind.TRANSCRITICAL, _branch_point(family, point, chord)
        multipliers = family.multipliers(point[None])[0]

    point = np.where(
        np.append(np.abs(point[:-1]) < 1e-11 * family.curve.units(point)[:-1], False), 0.0, point
    )
    states, values = family.cycles(point[None])[0], family.values_at(point)
    states = np.roll(states, -int(states[:, 0].argmax()), axis=0)
    if not all(np.isfinite(part).all() for part in linearise(family.model, states, values)):
        return None  # the branch has run into a singularity
    on_circle = np.abs(np.abs(multipliers) - 1) < _ON_CIRCLE
    expected = 2 if critical.imag else 1
    others = np.abs(multipliers)[np.argsort(np.abs(np.abs(multipliers) - 1))[expected:]]
    event = Bifurcation(
        kind,
        float(point[-1]),
        states[0],
        family.period,
        states,
        multipliers,
        bool((others < 1 - _ON_CIRCLE).all()),
    )
    if on_kink(family.model, states, values).any():
        note = "The map has a kink here, so there is no normal form."
        return point, replace(event, criticality=Criticality.DEGENERATE, note=note)
    if on_circle.sum() < expected or abs(abs(critical) - 1) > _ON_CIRCLE:
        return None  # the test changed sign at a pole, or at a neutral saddle beside a complex pair
    if on_circle.sum() > expected:
        note = "Another multiplier is on the unit circle too, so one parameter's normal form does not apply."
        return point, replace(event, criticality=Criticality.DEGENERATE, note=note)
    with np.errstate(all="ignore"):
        return point, _with_normal_form(family, event, critical, point, chord)


def _with_normal_form(
    family: Family, event: Bifurcation, critical: complex, point: Floats, chord: Floats
) -> Bifurcation:
    at, kind = forms.jet(family.model, event.states, family.values_at(point)), event.kind
    multiplier = critical if critical.imag else critical.real
    q, p = at.eigenvectors(multiplier)
    rate = _forcing(family, event, p) if kind == Kind.FOLD else _crossing_rate(family, critical, point, chord)
    # `inward` is positive if the nonlinear term pulls back, so that what is born lies where the rate points.
    if kind == Kind.NEIMARK_SACKER:
        inward = -(coefficient := forms.neimark_sacker_coefficient(at, critical))
    elif kind == Kind.FLIP:
        inward = coefficient = forms.flip_coefficient(at)
    else:
        inward = -(
            coefficient := forms.fold_coefficient(at, float(family.curve.units(point)[:-1] @ np.abs(q)))
        )
        if kind == Kind.TRANSCRITICAL and not coefficient and (cubic := forms.pitchfork_coefficient(at)):
            kind, coefficient, inward = Kind.PITCHFORK, cubic, -cubic
    event = replace(event, kind=kind, coefficient=coefficient, transversality=rate, eigenvector=q)

    if kind == Kind.NEIMARK_SACKER:
        angle = float(np.angle(critical))
        order, gap = min(
            ((q, abs(angle - resonant)) for q, resonant in _RESONANT_ANGLES.items()), key=lambda item: item[1]
        )
        event = replace(event, angle=angle)
        if gap < _AT_RESONANCE:
            note = f"This is a strong 1:{order} resonance, so an invariant curve need not appear."
            return replace(event, resonance=order, criticality=Criticality.DEGENERATE, note=note)
        if gap < _NEAR_RESONANCE:
            note = f"This is close to the strong 1:{order} resonance, so the curve may not last."
            event = replace(event, resonance=order, note=note)
    if not (inward and math.isfinite(inward)):
        note = "The normal-form coefficient is 0 or undefined, so it cannot tell what is born."
        return replace(event, criticality=Criticality.DEGENERATE, note=note)
    if not abs(rate) * family.curve.units(point)[-1] > 1e-7:
        return replace(
            event,
            criticality=Criticality.DEGENERATE,
            note="The multiplier crosses the unit circle at zero speed.",
        )
    if kind == Kind.TRANSCRITICAL:
        return event
    criticality = (
        None if kind == Kind.FOLD else Criticality.SUPERCRITICAL if inward > 0 else Criticality.SUBCRITICAL
    )
    return replace(event, criticality=criticality, side=int(np.sign(inward * rate)))


def _neighbours(curve: Curve, point: Floats, chord: Floats, shares: Floats) -> Floats:
    return np.array([curve.between(point, point + chord, share) for share in shares])


def _turns_back(curve: Curve, point: Floats, chord: Floats) -> bool:
    before, after = _neighbours(curve, point, chord, np.array([-0.3, 0.3]))[:, -1] - point[-1]
    return bool(before * after > 0)


def _branch_point(family: Family, point: Floats, chord: Floats) -> Floats:
    """Where two branches cross, Newton's method loses half its digits. Interpolating from both sides does not."""
    shares = np.array([-3, -2, -1, 1, 2, 3]) / 3
    reach = min(1.0, 1e-3 / np.abs(chord / family.curve.units(point)).max())
    around = _neighbours(family.curve, point, chord * reach, shares)
    tests = _TESTS[Kind.FOLD](family.multipliers(around))
    if not np.isfinite(tests).all():
        return point
    test, *coordinates = np.polyfit(shares, np.column_stack([tests, around - point]), 5).T
    roots = np.roots(test)
    if not len(roots) or abs(root := roots[np.abs(roots).argmin()]) > 0.05:
        return point
    return point + np.array([np.polyval(coordinate, root.real) for coordinate in coordinates])


def _crossing_rate(family: Family, critical: complex, point: Floats, chord: Floats) -> float:
    """By a central difference along the branch."""
    around = _neighbours(family.curve, point, chord, np.array([-0.003, 0.003]))
    multipliers = family.multipliers(around)
    before, after = np.abs(multipliers[[0, 1], np.abs(multipliers - critical).argmin(axis=1)])
    return float((after - before) / (around[1, -1] - around[0, -1]))


def _forcing(family: Family, event: Bifurcation, p: Complexes) -> float:
    """<p, dF/dparameter> for the iterate."""
    n, system = len(p), cycle_system(family.model, family.model.parameter_names[family.column])
    curve = Curve(system, template(system, family.values), np.ones(n), [(0, 1)], False, steps=family.period)
    outputs = curve.outputs(np.append(event.state, event.value)[None])[0]
    return float((p @ outputs[n : n * (n + 2)].reshape(n, n + 1)[:, -1]).real)
