# A front for CMake. Each target first installs the Debian packages that it needs and lacks.
#
#   make                       an optimised build/gvm, and the libraries
#   make run [FILE=…]          runs an example, or FILE
#   make test [TESTS=regex]    runs the tests
#   make bench [SECTIONS=…]    compares gvm with its peers
#   make fuzz [TARGETS=…] [TIME=seconds]
#   make install [PREFIX=…]
#   make package               a .deb in the build folder
#
# BUILD=… picks another build folder, and OPTIONS=… goes to CMake.

BUILD ?= build
FILE ?= examples/core/primes.gasm
PREFIX ?= /usr/local
TESTS ?= .
TIME ?= 30
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
FUZZ_OPTIONS = -DCMAKE_C_COMPILER=clang -DCMAKE_C_FLAGS='-O1 -g' -DGVM_FUZZ=ON -DGVM_SANITIZE=address,undefined

# $(call configure,FOLDER,OPTIONS). An existing folder keeps its generator.
configure = cmake -S . -B $(1) $(if $(wildcard $(1)/CMakeCache.txt),,-G Ninja) --log-level=WARNING $(2) >/dev/null

.PHONY: all run test bench fuzz install package docs clean build-packages test-packages
.NOTPARALLEL:

all: build-packages
	@$(call configure,$(BUILD),$(OPTIONS))
	@cmake --build $(BUILD) -j $(JOBS) --target gvm-product

run: all
	$(BUILD)/gvm run $(FILE)

test: test-packages all
	@cmake --build $(BUILD) -j $(JOBS)
	@cd $(BUILD) && ctest -j $(JOBS) -R '$(TESTS)' --output-on-failure --no-tests=error

bench: build-packages
	@tools/need python3=python3 lua5.4 liblua5.4-dev luajit ruby=ruby hyperfine wrk time pkgconf=pkg-config
	@$(call configure,$(BUILD),$(OPTIONS))
	@cmake --build $(BUILD) -j $(JOBS)
	python3 -B bench/run.py $(BUILD) $(SECTIONS)

fuzz: build-packages
	@tools/need clang=clang libclang-rt-dev libcmocka-dev python3=python3
	@$(MAKE) --no-print-directory OPTIONS=
	@$(call configure,$(BUILD)-fuzz,$(FUZZ_OPTIONS) $(OPTIONS))
	@cmake --build $(BUILD)-fuzz -j $(JOBS) --target fuzzers
	python3 tests/fuzz/fuzz.py $(BUILD)/gvm $(BUILD)-fuzz $(TIME) $(TARGETS)

install: all
	cmake --install $(BUILD) --prefix $(PREFIX)

package: all
	@tools/need dpkg-dev file=file
	cd $(BUILD) && cpack

docs:
	python3 tools/instruction_page.py >docs/instructions.md

clean:
	rm -rf $(BUILD) $(BUILD)-fuzz

build-packages:
	@tools/need gcc=cc libc6-dev cmake=cmake ninja-build=ninja libuv1-dev libedit-dev libjansson-dev

test-packages:
	@tools/need libcmocka-dev python3=python3 g++=c++ git=git pkgconf=pkg-config dpkg-dev file=file \
	    curl=curl graphviz=dot npm=npm
