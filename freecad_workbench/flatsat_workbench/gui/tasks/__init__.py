"""Task panels, which run a search and preview its layouts."""
