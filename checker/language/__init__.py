"""The one language in which the checker reads equations, and their exact algebra."""
