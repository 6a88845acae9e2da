"""What map tags say of a street: who may drive there, how fast, and its name."""
