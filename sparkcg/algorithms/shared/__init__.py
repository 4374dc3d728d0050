"""What only the algorithms share."""
