"""The one intermediate representation: neurons, synapses, ports and spikes as arrays."""
