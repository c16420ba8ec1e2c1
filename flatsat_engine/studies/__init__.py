"""Studies, each of which runs many searches to answer one question: changes, ideals, sensitivity and trade-offs."""
