"""Dialogs, which block the window until they are closed."""
