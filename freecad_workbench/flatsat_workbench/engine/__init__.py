"""Finding, starting and talking to the engine, which runs in a Python of its own."""
