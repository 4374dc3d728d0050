"""One call of a public function: its checked request, inputs, engine and clock."""
