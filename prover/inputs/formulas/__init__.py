"""Formulas as people type them, the names in them, and their exact algebra."""
