"""Fields, forms, tables and plots that several windows share."""
