"""Checking what a paper prints against what the engine computes."""
