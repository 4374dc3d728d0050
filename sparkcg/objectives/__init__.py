"""What is to be made large, where that is not the spread on some samples."""
