"""How a problem is stored in a document, as plain objects with properties."""
