"""The objectives, and the score that combines them."""
