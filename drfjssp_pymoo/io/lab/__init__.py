"""The tables that planners keep. Start at `reader.read_lab`.

- `files` finds the tables, and `headers` settles what only their cells can tell of their columns.
  `io.spreadsheet` explains the way from a file to their rows.
- `totals`, `machine_columns` and `routes` sort the rows of `operations` and `methods` into routes.
- `operations`, `jobs`, `resources`, `calendars`, `changeovers`, `fixed` and `actuals` build the
  model.
- `methods`, `job_routes`, `skills`, `groups`, `pieces` and `families` spell out what is said once.
  The model knows nothing of them.
- `fields` and `lists` read single cells, and `typos` finds misspelt names.
- `writer` goes the other way, `short_form` keeps what is said once, and `template` is an example.
"""
