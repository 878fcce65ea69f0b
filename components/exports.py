"""The files that a view can be saved as."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from components.form import Form
from components.reply import Request
from components.scene import Scene, read_scene
from engine.errors import InputError, unknown_name
from engine.models.writing import to_toml


@dataclass(frozen=True)
class File:
    name: str
    text: str


def export(request: Request, what: str) -> File:
    if what not in _WRITERS:
        raise unknown_name("export", what, _WRITERS)
    form = Form(request.view)
    scene = read_scene(form, request.saved, request.pixels, stage=99)
    if form.errors:
        raise InputError(next(iter(form.errors.values())))
    ending, text = _WRITERS[what](form, scene)
    return File(f"{re.sub('[^a-z0-9]+', '-', scene.model.title.lower()).strip('-') or 'model'}{ending}", text)


def _model_file(form: Form, scene: Scene) -> tuple[str, str]:
    """A parameter that has no default takes its value on the page."""
    filled = (
        replace(p, default=scene.params[p.name]) if p.default is None else p for p in scene.model.parameters
    )
    return ".toml", to_toml(replace(scene.model, parameters=tuple(filled)))


_WRITERS: dict[str, Callable[[Form, Scene], tuple[str, str]]] = {"model": _model_file}
