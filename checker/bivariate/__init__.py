"""Series in θ and one more variable u, for parameter intervals and invariant manifolds (docs/bivariate.md)."""
