"""Serving tables: pages of JSON, and whole files."""
