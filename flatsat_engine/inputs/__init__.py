"""What every reader shares: opening a file, the size limits, and collecting errors."""
