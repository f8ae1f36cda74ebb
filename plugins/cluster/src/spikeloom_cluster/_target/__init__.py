"""The target `mpi`: each rank runs a share of the neurons on the tick engine."""
