"""From bytes to a certificate. Shapes and sizes are checked here; no claim is."""
