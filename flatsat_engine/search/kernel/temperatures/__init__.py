"""The estimate of temperatures that is updated after each move."""
