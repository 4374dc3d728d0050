"""The last net: graphs that were read without a fault, and yet look like the wrong one."""
