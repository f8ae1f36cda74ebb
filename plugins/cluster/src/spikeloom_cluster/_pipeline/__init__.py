"""The pipeline runtime: stages that fork and converge, in one process or over MPI."""
