"""The views of a face, with their labels and dimensions."""
