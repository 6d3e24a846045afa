"""The journal: writing it without blocking, and reading it back."""
