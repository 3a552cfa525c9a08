"""Rows for people and for programs: tables, CSV, JSON and plots."""
