"""The `trophic` command."""

from typing import Any

import click

from engine.errors import InputError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands)
def main() -> None:
    """A laboratory for discrete-time predator-prey models."""


@main.command()
@click.option(
    "--host", default="127.0.0.1", envvar="TROPHIC_HOST", show_default=True, help="Address to listen on."
)
@click.option("--port", default=8050, type=click.IntRange(1, 65535), envvar="TROPHIC_PORT", show_default=True)
@click.option(
    "--workers", type=click.IntRange(1, 64), envvar="TROPHIC_WORKERS", help="Default: one per core, up to 4."
)
def serve(host: str, port: int, workers: int | None) -> None:
    """Serve the dashboard."""
    from components import serving

    serving.serve(host, port, workers)


@main.command("compile")
def compile_() -> None:
    """Compile the built-in models now, so that no visitor waits for it."""
    from components.precompile import precompile

    precompile(click.echo)
