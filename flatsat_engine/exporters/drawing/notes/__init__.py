"""The notes, tables and small figures beside the views."""
