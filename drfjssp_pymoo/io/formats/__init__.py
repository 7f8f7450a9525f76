"""JSON and benchmark files."""
