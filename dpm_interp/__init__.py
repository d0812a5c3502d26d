"""A readable model plus a flexible one, each with its own penalty."""
