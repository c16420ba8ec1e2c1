"""The `flatsat` command: argument parsing and printing only."""
