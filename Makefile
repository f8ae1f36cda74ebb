PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PLUGINS := $(patsubst %/pyproject.toml,%,$(wildcard plugins/*/pyproject.toml))
KERNELS := $(shell find sdk plugins/*/src -name '*.pyx' -o -name '*.pxi' -o -name '*.h')
DOCS_TOOLS := 'sphinx>=9,<10' 'myst-parser>=5,<6' furo
INSTALLED := $(VENV)/installed
SANITIZED := $(CURDIR)/build/sanitized

.PHONY: demo test lint docs catalogue interface dist sanitize clean

demo: $(INSTALLED)
	$(BIN)/spikeloom demo

# Each core has a worker, so BLAS gets no threads of its own.
test: $(INSTALLED)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(INSTALLED)
	$(BIN)/pip install --quiet $(DOCS_TOOLS)
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/site

interface: $(INSTALLED)
	$(BIN)/python -m tests.interface

dist: $(INSTALLED)
	$(BIN)/pip install --quiet build auditwheel patchelf
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m tests.distributions $(ARGS)

catalogue: $(INSTALLED)
	$(BIN)/python -m plugins.algorithms.catalogue

# Builds a copy of the package with sanitizers. For the code that processors other than x86 get,
# add SANITIZE_FLAGS=-DSL_PORTABLE.
sanitize: $(INSTALLED)
	rm -rf $(SANITIZED)
	SPIKELOOM_CFLAGS="-O1 -g1 -fno-wrapv -fsanitize=address,undefined -fno-sanitize-recover=all $(SANITIZE_FLAGS)" \
		$(BIN)/python setup.py --quiet build --build-base $(SANITIZED) --build-lib $(SANITIZED)/lib
	PYTHONPATH=$(SANITIZED)/lib PYTHONMALLOC=malloc LD_PRELOAD=$$($(CC) -print-file-name=libasan.so) \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		$(BIN)/pytest -n auto --capture=sys -m "not measures_memory" tests/kernels

clean:
	rm -rf $(VENV) $(PEERS) build plugins/*/build $(shell find sdk plugins -name '*.so')

# An editable install does not recompile by itself, so the stamp depends on the kernels' sources.
# The core and the plugins compile side by side. Naming the plugins then fetches only what they need.
$(INSTALLED): pyproject.toml setup.py $(PLUGINS:%=%/pyproject.toml) $(KERNELS)
	@echo "Installing into $(VENV) and compiling the kernels; the first time takes a few minutes."
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-deps $(PLUGINS:%=-e ./%) & plugins=$$!; \
		$(BIN)/pip install --quiet -e '.[dev]'; core=$$?; wait $$plugins && exit $$core
	$(BIN)/pip install --quiet $(subst _,-,$(PLUGINS:plugins/%=spikeloom-%))
	touch $@

-include benchmarks/targets.mk
