"""Files to the model and back: problems, results, equipment tables, outlines and STEP models."""
