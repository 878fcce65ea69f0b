"""Following fixed points and cycles as parameters change, and the bifurcations on the way."""
