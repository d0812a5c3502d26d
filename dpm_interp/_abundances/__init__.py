"""What the rest of the package asks about abundances and their transformers."""
