"""Sampled trajectories, from text tables and from arrays."""
