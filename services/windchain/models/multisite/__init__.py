"""Wind at several sites at once."""
