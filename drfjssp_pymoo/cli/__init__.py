"""The `drfjssp` command."""
