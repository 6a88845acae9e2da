"""What a result holds, and how it explains itself."""
