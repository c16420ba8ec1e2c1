"""Equipment tables: CSV, TSV, XLSX and ODS."""

from flatsat_engine.formats.table.reader import SkippedRow, Table, read_table

__all__ = ["SkippedRow", "Table", "read_table"]
