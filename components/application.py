"""Puts the Dash application together."""

from dash import Dash

from components import cache, page, refusals, routes, transfer
from components.folders import assets_folder


def create_app() -> Dash:
    app = Dash(
        __name__,
        assets_folder=str(assets_folder()),
        title="Trophic",
        update_title=None,
        health_endpoint="health",
        suppress_callback_exceptions=True,
        add_log_handler=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{app.get_asset_url("icon.svg")}"><!-- {{%favicon%}} -->'
    )
    app.layout = page.frame(app)
    page.connect(app)
    cache.attach(app.server)
    routes.attach(app.server)
    refusals.attach(app)
    transfer.attach(app)
    return app
