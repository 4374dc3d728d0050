"""Where tasks run. An engine runs a task over some parts and gives back one result a part."""
