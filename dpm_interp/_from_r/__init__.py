"""What the R package calls, through reticulate or rpy2. Nothing here imports either."""

from .session import finish, serve

__all__ = ["finish", "serve"]
