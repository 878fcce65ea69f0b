"""Speed targets, measured in one run: `make benchmark`. docs/performance.md reports them."""
