"""Castelli and Lessard's own proof of the Floquet form (docs/galerkin.md)."""
