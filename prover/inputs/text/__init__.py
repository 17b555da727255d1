"""What every format shares: decoded text, places in it, names and exact numbers."""
