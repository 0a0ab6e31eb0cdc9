"""The pages of FMEA sheets, hazards and the risk matrix."""
