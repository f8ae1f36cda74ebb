"""The files of RANC, an open simulator of TrueNorth-like cores."""
