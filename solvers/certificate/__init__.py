"""Writes the proofs that `cordon.checker` checks. docs/certificates.md has the rules."""
