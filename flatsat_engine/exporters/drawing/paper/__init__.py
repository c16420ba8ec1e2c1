"""Sheets, their templates, text and tables, as DXF and as PDF."""
