"""From text to a table of cells: encoding, separator, header and preamble."""
