"""Serving the workbench, which starts the engine as a child process."""
