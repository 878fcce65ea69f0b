"""Discrete-time predator-prey models, analysed from their equations alone.

The names listed in `__all__` are the whole public interface.
"""

from engine.attractor import Attractor, attractor
from engine.basins import Basins, basins
from engine.bifurcation_curves import BifurcationCurves, CodimensionTwoKind, bifurcation_curves
from engine.bifurcations import bifurcations
from engine.chart import Chart, chart
from engine.continuation.results import Bifurcation, BifurcationKind, Criticality
from engine.control.design import Control, control
from engine.control.laws import ControlMethod
from engine.control.run import ControlRun
from engine.cycles import Cycle, cycles
from engine.errors import InputError
from engine.fixed_points import FixedPoint, fixed_points
from engine.kinds import AttractorKind
from engine.models.files import load
from engine.models.model import Model, parse
from engine.multipliers import FixedPointKind
from engine.orbit import Orbit, orbit
from engine.sweep import Sweep, sweep

__all__ = [
    "Attractor",
    "AttractorKind",
    "Basins",
    "Bifurcation",
    "BifurcationCurves",
    "BifurcationKind",
    "Chart",
    "CodimensionTwoKind",
    "Control",
    "ControlMethod",
    "ControlRun",
    "Criticality",
    "Cycle",
    "FixedPoint",
    "FixedPointKind",
    "InputError",
    "Model",
    "Orbit",
    "Sweep",
    "attractor",
    "basins",
    "bifurcation_curves",
    "bifurcations",
    "chart",
    "control",
    "cycles",
    "fixed_points",
    "load",
    "orbit",
    "parse",
    "sweep",
]
