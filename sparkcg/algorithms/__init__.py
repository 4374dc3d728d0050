"""Ways to pick seeds and to judge them. They ask an engine, and never know which."""
