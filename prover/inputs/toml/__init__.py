"""TOML system files, and Python mappings with the same keys."""
