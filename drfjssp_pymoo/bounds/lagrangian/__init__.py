"""The Lagrangian bound."""
