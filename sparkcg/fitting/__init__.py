"""Which model does a history speak for? docs/choosing.md gives the method."""
