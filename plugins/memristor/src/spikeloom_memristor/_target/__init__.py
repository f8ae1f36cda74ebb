"""The target `memristor`.

A circuit's weights are counted in steps of a grid (`grids`), given places on tiles (`placement`)
and converters (`converters`), and written to cells (`tiles`). The kernel then pulses rows, adds up
column currents and converts them, for the neurons of the periphery (`backend`, `guests`).
"""
