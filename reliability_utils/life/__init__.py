"""Life data: how long units last, and models of it."""
