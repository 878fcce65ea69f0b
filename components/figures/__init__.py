"""Pure functions from a result to a Plotly figure, as a plain dict. Nothing here imports Dash."""
