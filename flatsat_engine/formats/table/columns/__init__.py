"""Finding the header, and deciding which key and unit each column holds."""
