"""One module per tab. To add a tab, write its `Tab` and list it here."""

from typing import Any

from components.cards import Tab
from components.tabs import basins, bifurcation, chart, control, lyapunov, paper, phase, stability

TABS: dict[str, Tab[Any]] = {
    tab.key: tab
    for tab in (
        phase.TAB,
        bifurcation.TAB,
        lyapunov.TAB,
        control.TAB,
        stability.TAB,
        chart.TAB,
        basins.TAB,
        paper.TAB,
    )
}
