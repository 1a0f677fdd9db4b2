"""Titles, tables and charts as plain data, and how they are drawn as a page, a workbook or in the terminal."""
