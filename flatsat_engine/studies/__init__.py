"""Many searches that answer one question: ideals, sensitivity and trade-offs."""
