"""The mesh method: polynomials on an adaptive mesh, and a B̄ that depends on time (docs/mesh.md)."""
