"""A project's cash flows: its costs and loan, and the risk of its returns."""
