"""Everything that changes a document on the user's command."""
