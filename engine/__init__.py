"""The mathematics. Imports nothing of Dash, Plotly or Flask."""
