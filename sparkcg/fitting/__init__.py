"""Which model does a history speak for? docs/background/fitting.md gives the method."""
