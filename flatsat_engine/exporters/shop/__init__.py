"""What the shop is told about each panel, and its files other than the drawings."""
