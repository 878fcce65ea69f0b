"""Whether anything is being compiled right now, so that a page can say why it waits."""

from numba.core import event

from engine.kernels import native


class _Compilations(event.Listener):
    depth = 0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1


_numba = _Compilations()
event.register("numba:compile", _numba)


def is_compiling() -> bool:
    return _numba.depth > 0 or native.is_compiling()
