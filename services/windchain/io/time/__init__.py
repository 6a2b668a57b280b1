"""From cells to time stamps: which columns tell the time, in which format, on which clock."""
