"""The tables, the connection, and the schema's version."""
