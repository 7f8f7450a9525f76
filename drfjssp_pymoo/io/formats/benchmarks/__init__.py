"""The text formats of the field's benchmarks. Start at `reader.read_benchmark`.

`lines` finds the instances in a file, below their titles. `job_lines` parses jsp, fjsp and
fjssp-w; `taillard`, `dag` and `sdst` parse the other layouts. `writer` goes the other way.
"""
