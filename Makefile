CARGO ?= cargo
CARGO_TARGET_DIR ?= target
KSEARCH = $(CARGO_TARGET_DIR)/release/ksearch
VENV = $(CARGO_TARGET_DIR)/venv
FUZZ_SECONDS ?= 60
# More than the cores, since many tests wait for a process.
TEST_THREADS ?= $(shell echo $$(($$(getconf _NPROCESSORS_ONLN) + 2)))

.PHONY: help build reproduce quick test test-build test-rust test-python lint bench bench-python venv wheel coverage scale slurm-test cross-test install-test fuzz

define install_wheel
	rm -f "$(CARGO_TARGET_DIR)"/wheels/ksearch-*.whl
	MAKEFLAGS= "$(VENV)/bin/maturin" build $(1) --interpreter "$(VENV)/bin/python" --target-dir "$(CARGO_TARGET_DIR)" --out "$(CARGO_TARGET_DIR)/wheels"
	"$(VENV)/bin/pip" install --quiet --disable-pip-version-check --force-reinstall --no-deps "$(CARGO_TARGET_DIR)"/wheels/ksearch-*.whl
endef

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s%s\n", $$1, $$2 }' Makefile

build: ## Build target/release/ksearch
	$(CARGO) build --release --locked -p ksearch

reproduce: build ## Recompute every experiment into results/, write the report and judge the claims
	@for sweep in experiments/*.toml; do echo "== $$sweep"; "$(KSEARCH)" run "$$sweep" --fresh || exit; done
	"$(KSEARCH)" report results
	"$(KSEARCH)" check results

quick: build ## Take a look in a few seconds; writes under target/ and leaves results/ alone
	"$(KSEARCH)" run scripts/quick.toml --out "$(CARGO_TARGET_DIR)/quick" --fresh

test: ## Run every test, those in Rust beside those in Python (needs python3 with venv)
	$(MAKE) -j2 test-rust test-python

# MAKEFLAGS is emptied since cargo would take the -j2 above as its own limit.
test-build:
	MAKEFLAGS= $(CARGO) test --workspace --locked --no-run

test-rust: test-build ## Run the tests of the two crates
	MAKEFLAGS= $(CARGO) test --workspace --locked --quiet -- --test-threads $(TEST_THREADS)

test-python: test-build venv ## Run the tests of the Python package, on a wheel built as the Rust tests are
	$(call install_wheel,--profile dev --features as-tested)
	KSEARCH="$(CARGO_TARGET_DIR)/debug/ksearch" "$(VENV)/bin/pytest" -q

venv: ## Install the pinned Python tools into target/venv
	test -x "$(VENV)/bin/pip" || python3 -m venv "$(VENV)"
	"$(VENV)/bin/pip" install --quiet --disable-pip-version-check -r python/requirements.txt

wheel: venv ## Build the Python package into target/wheels, and install it into target/venv
	$(call install_wheel,--release)

lint: ## Check formatting and run clippy
	$(CARGO) fmt --all --check
	$(CARGO) clippy --workspace --all-targets --locked -- -D warnings

bench: ## Measure the solvers' speed, the cost of whole runs, the audit's power and the Python package
	$(CARGO) bench --locked --bench speed --bench runs --bench audit --bench staircase
	$(MAKE) bench-python

bench-python: build wheel ## Measure the Python package against a numpy loop and against the command
	"$(VENV)/bin/python" python/benches/speed.py "$(KSEARCH)"

coverage: ## Measure how often the error estimates hold the truth, and how near tuning comes to the optimum (about an hour)
	$(CARGO) bench --locked --bench coverage --bench tuning --bench constants

scale: build ## Measure time and memory at 1e8 trials and at 1e5 cells (needs python3)
	python3 scripts/scale.py "$(KSEARCH)"

slurm-test: build wheel ## Run a job array on a throwaway one-node Slurm (installs it on Debian; needs root)
	scripts/slurm/test.sh "$(KSEARCH)" "$(VENV)"

cross-test: build ## Check the code for ARM macOS, and run it on emulated ARM Linux (installs Debian's tools; needs root)
	scripts/cross/test.sh "$(KSEARCH)"

install-test: wheel ## Install the command and the Python package in each way that users can, and run each
	scripts/install-test.sh "$(CARGO_TARGET_DIR)"/wheels/ksearch-*.whl

fuzz: ## Fuzz the parsers for FUZZ_SECONDS each (installs cargo-fuzz; needs a C++ compiler)
	scripts/fuzz.sh $(FUZZ_SECONDS)
