"""From the equations as written to the statement that the checker reads, for given values of the parameters."""
