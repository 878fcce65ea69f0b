"""The independently computed values of reference.json, as test cases."""

import json
from pathlib import Path

import pytest

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())


def cases(section, **wanted):
    chosen = [case for case in REFERENCE[section] if all(case[key] == value for key, value in wanted.items())]
    assert chosen
    return pytest.mark.parametrize(
        "case", chosen, ids=[f"{i}-{case['model']}" for i, case in enumerate(chosen)]
    )
