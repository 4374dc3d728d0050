"""What every other part may use: files, memory, progress and checks of arguments."""
