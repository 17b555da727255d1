"""A theorem as text and as JSON. No verdict rests on this folder."""
