"""One proof for a whole interval: the frame method with polynomials in the parameter (docs/branch.md)."""
