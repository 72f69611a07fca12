"""Channels from files: matrices or Kraus operators, for one qubit or for each."""
