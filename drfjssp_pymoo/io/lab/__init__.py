"""Lab tables."""
