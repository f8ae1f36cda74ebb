# Each target hands ARGS to its command, as in `make bench-peers ARGS=--help`.
PEERS := .venv-peers
SAVED_RUNS = $(wildcard .benchmarks/*/[0-9][0-9][0-9][0-9]_*.json)

# `make bench-NAME` runs the module benchmarks.NAME, or the one that is named here.
MODULE_features := feature_learning
MODULE_onnx := onnx_mnist
MODULE_peers := compare
MODULE_pynn := pynn_spikes
MODULE_truenorth := truenorth_sentences
WITH_PEERS := bench-peers bench-pynn bench-ranks

.PHONY: bench
bench: $(INSTALLED)
	$(BIN)/pytest benchmarks --benchmark-autosave $(if $(SAVED_RUNS),--benchmark-compare) \
		--benchmark-columns=min,median,stddev,rounds --benchmark-sort=name $(ARGS)

bench-%: $(INSTALLED)
	@$(BIN)/python -m benchmarks.$(or $(MODULE_$*),$*) $(ARGS)

$(WITH_PEERS): bench-%: $(INSTALLED) $(PEERS)/installed
	@$(BIN)/python -m benchmarks.$(or $(MODULE_$*),$*) --python $(PEERS)/bin/python $(ARGS)

$(PEERS)/installed: benchmarks/peers/requirements.txt
	@echo "Installing Brian2, NEST and PyNN into $(PEERS)." >&2
	@test -x $(PEERS)/bin/pip || $(PYTHON) -m venv $(PEERS)
	@$(PEERS)/bin/pip install --quiet --requirement $< >&2
	@touch $@
