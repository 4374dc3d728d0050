"""Delimited text: its rows, its delimiter, its header and what it says about itself."""
