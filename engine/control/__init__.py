"""Chaos control: closed loops derived from a model, their gains, and what they really do."""
