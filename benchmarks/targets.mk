# Each target hands ARGS to its command, as in `make bench-peers ARGS=--help`.
PEERS := .venv-peers
SAVED_RUNS = $(wildcard .benchmarks/*/[0-9][0-9][0-9][0-9]_*.json)

.PHONY: bench bench-peers bench-ranks bench-scale
.PHONY: bench-features
.PHONY: bench-pynn bench-onnx

bench: $(INSTALLED)
	$(BIN)/pytest benchmarks --benchmark-autosave $(if $(SAVED_RUNS),--benchmark-compare) \
		--benchmark-columns=min,median,stddev,rounds --benchmark-sort=name $(ARGS)

bench-peers: $(INSTALLED) $(PEERS)/installed
	@$(BIN)/python -m benchmarks.compare --python $(PEERS)/bin/python $(ARGS)

bench-ranks: $(INSTALLED) $(PEERS)/installed
	@$(BIN)/python -m benchmarks.ranks --python $(PEERS)/bin/python $(ARGS)

bench-scale: $(INSTALLED)
	@$(BIN)/python -m benchmarks.scale $(ARGS)

bench-features: $(INSTALLED)
	@$(BIN)/python -m benchmarks.feature_learning $(ARGS)

.PHONY: bench-mapping bench-pipelines
bench-mapping bench-pipelines: bench-%: $(INSTALLED)
	@$(BIN)/python -m benchmarks.$* $(ARGS)

bench-pynn: $(INSTALLED) $(PEERS)/installed
	@$(BIN)/python -m benchmarks.pynn_spikes --python $(PEERS)/bin/python $(ARGS)

bench-onnx: $(INSTALLED)
	@$(BIN)/python -m benchmarks.onnx_mnist $(ARGS)

.PHONY: bench-reading
bench-reading: $(INSTALLED)
	@$(BIN)/python -m benchmarks.reading $(ARGS)

$(PEERS)/installed: benchmarks/peers/requirements.txt
	@echo "Installing Brian2, NEST and PyNN into $(PEERS)." >&2
	@test -x $(PEERS)/bin/pip || $(PYTHON) -m venv $(PEERS)
	@$(PEERS)/bin/pip install --quiet --requirement $< >&2
	@touch $@

.PHONY: bench-truenorth
bench-truenorth: $(INSTALLED)
	@$(BIN)/python -m benchmarks.truenorth_sentences $(ARGS)
