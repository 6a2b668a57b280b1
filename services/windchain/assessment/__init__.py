"""One site: AEP, its uncertainty, lulls and maintenance windows."""
