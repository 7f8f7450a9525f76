"""The tables that planners keep. Start at `reader.read_lab`.

- `files` finds the tables; `io.spreadsheet` explains the way from a file to their rows.
- `totals`, `machine_columns` and `routes` sort the rows of `operations` into routes.
- `operations`, `jobs`, `resources`, `calendars`, `changeovers`, `fixed` and `actuals` build the
  model.
- `fields` and `lists` read single cells, and `typos` finds misspelt names.
- `writer` goes the other way, and `template` writes an example.
"""
