"""The user's own parts: where they are in the model tree, what they are made of, and moving them."""
