"""The searches of `auto`."""
