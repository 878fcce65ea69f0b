"""The sidebar: model, scenario, equations and sliders."""

from dash import dcc, html
from dash.development.base_component import Component

from components.form import Form
from components.scene import Scene
from components.widgets import action, widgets


def sidebar(form: Form, scene: Scene) -> list[Component]:
    def section(name: str) -> list[Component]:
        return widgets((field for field in form.fields if field.section == name), form.values)

    model = scene.model
    aligned = r" \\[3pt] ".join(equation.replace(" = ", " &= ", 1) for equation in model.latex)
    reset = action(
        "Reset", clears=("param.", "start."), className="link", title="Back to the scenario's values"
    )
    about = [html.P(text) for text in (model.description, model.citation) if text]
    return [
        html.Div(section("choices"), className="choices"),
        html.P(scene.scenario.description, className="scenario-note"),
        dcc.Markdown(
            f"$$\n\\begin{{aligned}}{aligned}\\end{{aligned}}\n$$",
            mathjax=True,
            id=f"equations-{model.key[:12]}",  # a Markdown that is reused loses its formula
            className="equations",
        ),
        html.Div([html.H2("Parameters"), reset], className="heading"),
        *section("parameters"),
        html.Div(html.H2("Start"), className="heading"),
        *section("start"),
        *([html.Details([html.Summary("About this model"), *about], className="about")] if about else []),
    ]
