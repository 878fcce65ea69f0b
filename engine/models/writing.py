"""A model as a file, or as text to edit."""

from typing import Any

import tomli_w

from engine.models.files import FORMAT_VERSION
from engine.models.model import Model, Scenario, checked_model
from engine.models.printing import equations_text, number_text
from engine.models.quantity import Quantity


def to_toml(model: Model) -> str:
    """The model in the format of the built-in ones."""
    table = {
        "format": FORMAT_VERSION,
        "title": checked_model(model).title,
        "description": model.description or None,
        "citation": model.citation or None,
        "populations": model.populations,
        "equations": model.text + "\n",
        "variables": {quantity.name: _quantity(quantity) for quantity in model.variables},
        "parameters": {quantity.name: _quantity(quantity) for quantity in model.parameters},
        "scenarios": [_scenario(scenario) for scenario in model.scenarios] or None,
    }
    return tomli_w.dumps(_without_none(table), multiline_strings=True)


def to_plain_text(model: Model) -> str:
    """The equations and a value line per name, which `parse` reads back."""
    equations = equations_text(checked_model(model).variable_names, model.equations)
    blocks = ("\n".join(map(_value_line, group)) for group in (model.parameters, model.variables))
    return "\n\n".join(block for block in (equations, *blocks) if block) + "\n"


def _value_line(quantity: Quantity) -> str:
    value = "" if quantity.default is None else f" = {number_text(quantity.default)}"
    low, high = map(number_text, quantity.range)
    meaning = " ".join(quantity.meaning.split())  # a line break would end the comment
    line = f"{quantity.name}{value} in [{low}, {high}]{' log' * quantity.logarithmic}"
    return f"{line}  # {meaning}" if meaning else line


def _quantity(quantity: Quantity) -> dict[str, Any]:
    return _without_none(
        {
            "meaning": quantity.meaning or None,
            "default": quantity.default,
            "range": quantity.range,
            "logarithmic": quantity.logarithmic or None,
        }
    )


def _scenario(scenario: Scenario) -> dict[str, Any]:
    return _without_none(
        {
            "name": scenario.name,
            "description": scenario.description or None,
            "params": dict(scenario.params) or None,
            "start": scenario.start,
            "over": scenario.over and {"parameter": scenario.over[0], "range": scenario.over[1]},
            "view": dict(scenario.view) or None,
        }
    )


def _without_none(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}
