"""From a clause's candidates to a choice, in spikes or by plain recall."""
