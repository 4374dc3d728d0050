"""The game with a clock, whose adopters are counted at a deadline."""
