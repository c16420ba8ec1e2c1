"""The search methods, and the stages that finish them."""
