"""The Dash page and the server around it."""
