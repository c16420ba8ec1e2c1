"""Opening CSV, TSV, XLSX and ODS files as sheets of cells."""
