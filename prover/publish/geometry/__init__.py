"""What the figures and the web page draw, as arrays. Nothing here is rigorous, or needs matplotlib."""
