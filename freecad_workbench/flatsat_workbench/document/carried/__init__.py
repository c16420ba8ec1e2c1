"""Finding and changing the parts that a component carries, such as screws and stacked boards."""
