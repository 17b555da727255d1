"""Stable and unstable manifolds of an orbit that the frame method has proved (docs/manifold.md)."""
