"""Methods side by side, on one instance or on many."""
