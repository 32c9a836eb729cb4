# Short names for the usual jobs. The presets in CMakePresets.json do the work.
#
#   make           build/fastcal
#   make demo      calibrate a simulated robot from its bag, and show the changes to its URDF beside the truth
#   make test      the C++ tests, then the Python ones
#   make test-ros2 the ROS 2 node, against a ROS 2 that it installs from PyPI
#   make lint      clang-format, ruff, mypy and clang-tidy
#   make sanitize  the C++ tests and the fuzzers under ASan and UBSan
#   make races     the tests of threads under ThreadSanitizer
#
#   make accuracy      errors in simulation, then on the public recordings in DATA
#   make bench         speed and memory against other methods; PARTS="batch latency" runs only those
#   make experiments   the paper's four experiments, with figures in build/experiments; it takes PARTS too
#   make test-aarch64  cross-compile the core, and run its tests on the NEON path under qemu-user
#
# Each first names and installs the system packages it lacks; FASTCAL_INSTALL=no only names them.

JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
DATA ?= ../shared/data
VENV := .venv
WITH_PYTHON := -DFASTCAL_PYTHON=ON -DPython_EXECUTABLE="$(CURDIR)/$(VENV)/bin/python"

# BLAS's idle threads spin, which starves a benchmark that is pinned to one core.
accuracy bench: export OPENBLAS_NUM_THREADS = 1

.PHONY: all demo test test-ros2 lint sanitize races accuracy bench experiments test-aarch64 clean python-tools bench-build
.NOTPARALLEL:

# $(call build,PRESET[,FLAGS])
define build
cmake --preset $(1) --log-level=WARNING $(2) $(CMAKE_FLAGS)
cmake --build --preset $(1) --parallel $(JOBS)
endef

all:
	@scripts/install-packages build
	$(call build,release)

demo: all
	@scripts/demo build/fastcal build/demo

test: python-tools
	$(call build,test,$(WITH_PYTHON))
	ctest --preset test --parallel $(JOBS)
	$(VENV)/bin/python -m pytest -ra -n $(JOBS) tests/python tests/release --ignore-glob '*/test_ros2*'

test-ros2: python-tools
	@scripts/install-packages ros2
	$(call build,test,$(WITH_PYTHON))
	JOBS=$(JOBS) scripts/test-ros2

lint: python-tools
	@scripts/install-packages clang
	@bench/peers/unpack-headers build-lint/peer-headers
	cmake --preset lint --log-level=WARNING $(WITH_PYTHON)
	scripts/lint $(VENV)/bin build-lint $(JOBS)

sanitize:
	@scripts/install-packages build test clang
	$(call build,sanitize)
	ctest --preset sanitize --parallel $(JOBS) --label-exclude slow

races:
	@scripts/install-packages build test clang
	$(call build,races)
	TSAN_OPTIONS=halt_on_error=1 setarch -R build-races/tests/output/threads_test

accuracy: python-tools
	$(call build,test,$(WITH_PYTHON))
	cmake --build --preset test --target fastcal_accuracy
	@build/bench/accuracy/fastcal_accuracy
	@PYTHONPATH=build/python:bench $(VENV)/bin/python -W ignore::UserWarning bench/accuracy/recordings.py "$(DATA)"
	@PYTHONPATH=build/python:bench $(VENV)/bin/python -W ignore::UserWarning bench/accuracy/other_sensors.py "$(DATA)"
	@PYTHONPATH=build/python:bench $(VENV)/bin/python -W ignore::UserWarning bench/accuracy/rigs.py
	@PYTHONPATH=build/python:bench $(VENV)/bin/python -W ignore::UserWarning bench/accuracy/demo_robot.py
	@PYTHONPATH=build/python:bench $(VENV)/bin/python -W ignore::UserWarning bench/accuracy/cameras.py "$(DATA)"

bench: bench-build
	@$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check 'pycolmap>=4,<5'
	@$(VENV)/bin/python bench/speed.py $(PARTS)

experiments: bench-build
	@$(VENV)/bin/python bench/experiments.py $(PARTS)

bench-build: python-tools
	@scripts/install-packages bench
	$(call build,bench,$(WITH_PYTHON))

test-aarch64:
	@scripts/install-packages build aarch64
	@cmake/aarch64/unpack-highway build-aarch64/highway
	cmake -S cmake/aarch64 -B build-aarch64 -G Ninja --toolchain "$(CURDIR)/cmake/aarch64/toolchain.cmake" \
	  -DCMAKE_BUILD_TYPE=Release --log-level=WARNING $(CMAKE_FLAGS)
	cmake --build build-aarch64 --parallel $(JOBS)
	ctest --test-dir build-aarch64 --parallel $(JOBS) --output-on-failure --no-tests=error --label-exclude slow

python-tools:
	@scripts/install-packages build test
	@cmp -s scripts/requirements.txt $(VENV)/requirements.txt || { \
	  echo "Installing the Python test and lint tools into $(VENV)" && \
	  python3 -m venv $(VENV) && \
	  $(VENV)/bin/python -m pip install --quiet --disable-pip-version-check -r scripts/requirements.txt && \
	  cp scripts/requirements.txt $(VENV)/requirements.txt; }

clean:
	rm -rf build build-aarch64 build-lint build-races build-ros2 build-sanitize $(VENV)
