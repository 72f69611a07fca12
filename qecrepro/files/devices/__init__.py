"""A device's calibration, from a table or from a vendor's properties."""
