"""From a file's bytes to stamped speeds.

packing, workbook, decoding   bytes -> the text or Parquet parts that they hold
layout, splitting, table      a part -> named columns of text cells
preamble                      what the lines around a table say of it
profiles                      what a kind of file does not say about itself
vocabulary, units, columns    which columns are wind speeds, in which unit, at which height
timing, clocks                which columns tell the time, and on which clock
spellings, counts, dates      how stamps are written
stamps                        cells -> time stamps
cells, speeds                 cells -> m/s
groups                        which rows belong to which turbine
"""
