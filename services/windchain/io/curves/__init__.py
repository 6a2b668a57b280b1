"""Power curves from users' files."""
