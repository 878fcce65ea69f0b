"""The full bifurcation analysis of every scenario, once compiled."""

from collections.abc import Iterator
from functools import partial

import trophic
from benchmarks.measuring import Figure, best_times
from engine.models.files import built_in_names


def measure() -> Iterator[Figure]:
    times = {}
    for model in map(trophic.load, built_in_names()):
        for scenario in model.scenarios:
            if scenario.over:
                work = partial(
                    trophic.bifurcations, model, scenario.params, scenario.start, over=scenario.over
                )
                times[f"{model.name}, {scenario.name}"] = best_times([work], 2)[0]
    slowest = max(times, key=times.__getitem__)
    yield Figure(f"slowest of {len(times)} scenarios ({slowest})", times[slowest], "s", at_most=1)
