"""The `drfjssp` command.

`main` starts `commands`, which lists them. Each is a module of its own name. They share:

- `files`: the arguments that name an instance;
- `search` and `signals`: the flags of a search, and running one that Ctrl-C may end;
- `terminal`, `progress` and `summary`: what is printed.
"""
