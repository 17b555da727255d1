"""From a float64 orbit to a certificate of the mesh method."""
