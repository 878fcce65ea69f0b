"""Discrete-time predator-prey models, analysed from their equations alone.

The names listed in `__all__` are the whole public interface.
"""

from engine.attractor import Attractor, attractor
from engine.errors import InputError
from engine.kinds import AttractorKind
from engine.models.files import load
from engine.models.model import Model, parse
from engine.orbit import Orbit, orbit
from engine.sweep import Sweep, sweep

__all__ = [
    "Attractor",
    "AttractorKind",
    "InputError",
    "Model",
    "Orbit",
    "Sweep",
    "attractor",
    "load",
    "orbit",
    "parse",
    "sweep",
]
