"""The `drfjssp` command.

Start with `main`, which lists the commands. Each is a module of its own name. They share:

- `files`: the arguments that name an instance;
- `search` and `signals`: the flags of a search, and running one that Ctrl-C may end;
- `terminal`, `progress` and `summary`: what is printed.
"""
