"""Models: expression trees, their parser and derivatives, and the built-in model files."""
