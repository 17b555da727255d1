"""The frame method: one Fourier series over the whole period, and a constant B̄ (docs/mathematics.md)."""
