"""Spreadsheets and CSV files, from their bytes to the meaning of a cell.

Reading goes in three stages. Start with `sheet`, whose `CellGrid` joins the first two.

1. `csv_files` and `xlsx_reader` fill a grid with cells. The latter stands on `xlsx_package` (the
   archive and its XML) and `number_formats` (what a stored number shows).
2. `header` finds a table in the grid, by the names in `columns`, and from `Duration (min)` the
   unit. `table.Row.get` hands a cell and that `Notation` to a parser, and records an error with its
   address. `column_map` has the user's word on a name, which overrules ours, and `unit_columns`
   finds a unit for each row. `hints` and `guesses` only advise on what is not understood.
3. `values` and `dates` turn a cell into a label, a number, a duration or a date, and `moments`
   counts the time to that date from time 0. Times are exact seconds here; `io.lab` makes them the
   instance's hours, and `model.ticked` ticks.

`csv_files` and `xlsx_writer` also write, so that text never runs as a formula.
"""
