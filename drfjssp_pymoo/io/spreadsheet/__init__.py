"""From a workbook or a CSV file to typed values, with no knowledge of scheduling.

The way from a cell to a duration, in reading order:

1. `xlsx_reader` or `csv_files` fills a `sheet.CellGrid` with text, numbers, dates and times.
2. `header` finds the row that names the `columns`, and from `Duration (min)` the column's unit.
3. `Row.get` hands the cell and that `Notation` to a parser, and records a fault with its address.
4. `values.seconds` turns `45 min`, `0,75` or `1:15` into exact seconds; `dates` does dates.
5. `io.lab.fields.duration` checks the range, and the lab reader divides by an hour.

`xlsx_writer` and `csv_files` also write.
"""
