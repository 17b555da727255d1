"""From a float64 orbit to a certificate of the mesh method."""

# The corrections are in float64, and must stay within its range.
MOST_DIGITS = 200
