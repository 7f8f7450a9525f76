"""The tables that planners keep: operations, jobs, resources, shifts and downtime.

Start at `reader.read_lab`. `files` finds the tables, `jobs` and `resources` read their rows, and
`fields` checks single cells; `io.spreadsheet` explains the steps before that. `typos` finds
misspelt names. `writer` goes the other way, and `template` writes an example.
"""
