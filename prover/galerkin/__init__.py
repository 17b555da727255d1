"""From an orbit to a certificate of the galerkin method."""
