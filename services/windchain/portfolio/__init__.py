"""Several sites: a study's stages, and its total."""
