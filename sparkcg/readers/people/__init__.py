"""Tables with rows about people, such as a node table or a history."""
