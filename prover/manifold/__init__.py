"""Stable and unstable manifolds, order by order in the orbit's frame (docs/manifold.md)."""
