"""The game played to its end, with no clock."""
