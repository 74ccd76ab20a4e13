# make          builds build/vissys and installs nothing
# make demo     installs missing packages, builds, and runs configs/demo.json
# make test     installs missing packages, builds, and runs the tests
# make bench    prints the speed figures and writes build/bench.json
# make lint     runs the formatter, the linters and the shader validator

BUILD ?= build
CFLAGS ?= -O2 -g
PYTHON ?= /usr/bin/python3
MAKEFLAGS += --no-print-directory $(if $(filter 0,$(MAKELEVEL)),-j$(shell nproc))

LIBRARIES := sdl2 egl glesv2 libcjson libconfig gdal libpng libzip expat cminpack libzmq libmicrohttpd libsystemd zlib
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wundef -Wvla \
            -Wwrite-strings -Wpointer-arith -Wfloat-conversion $(if $(WERROR),-Werror)
COMPILE := -std=c11 -D_GNU_SOURCE -pthread -I. $(WARNINGS) \
           $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I $(LIBRARIES) 2>/dev/null))
LINK := -Wl,--unresolved-symbols=ignore-all -pthread -Wl,--as-needed $(shell pkg-config --libs $(LIBRARIES) 2>/dev/null) -lm

objects_of = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
SOURCES := $(sort $(shell find vissys channels terrain -name '*.c' ! -path vissys/main.c))
SHADERS := $(addprefix $(BUILD)/,shaders/prelude.glsl $(wildcard shaders/*.vert shaders/*.frag))
ASSETS := $(SHADERS) configs/demo.json $(wildcard vissys/control/console/* configs/models/*.json)
SUPPORT := $(call objects_of,$(wildcard tests/support/*.c))
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
BENCHES := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/bench_*.c))
EXAMPLES := $(patsubst docs/examples/%.c,$(BUILD)/%,$(wildcard docs/examples/*.c))
C_FILES := $(sort $(shell find $(wildcard vissys channels terrain tests docs) -name '*.[ch]'))

.PHONY: all packages demo test run-tests bench lint format clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/vissys $(EXAMPLES)

packages:
	@.ci/packages require build

$(BUILD)/obj/%.o: %.c | packages
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(CC) $(COMPILE) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/shaders/%: shaders/% $(wildcard shaders/*.glsl)
	@mkdir -p $(@D)
	@awk -f .ci/flatten-shader $< > $@

$(BUILD)/obj/assets.o: $(ASSETS) .ci/embed | packages
	@mkdir -p $(@D)
	@.ci/embed $(BUILD) $(ASSETS) | $(CC) -I. -x c -c - -o $@

$(BUILD)/libvissys.a: $(call objects_of,$(SOURCES)) $(BUILD)/obj/assets.o
	@rm -f $@
	@$(AR) rcsT $@ $^

link = @mkdir -p $(@D); echo "  LD  $@"; $(CC) $(CFLAGS) $(LDFLAGS) $^ $(LINK) -o $@

$(BUILD)/vissys: $(BUILD)/obj/vissys/main.o $(BUILD)/libvissys.a
	$(link)

$(EXAMPLES): $(BUILD)/%: $(BUILD)/obj/docs/examples/%.o
	$(link)

$(BUILD)/tests/unit/%: $(BUILD)/obj/tests/unit/%.o $(SUPPORT) $(BUILD)/libvissys.a
	$(link) -lcmocka

$(BUILD)/tests/bench/%: $(BUILD)/obj/tests/bench/%.o $(BUILD)/obj/tests/bench/measure.o $(BUILD)/libvissys.a
	$(link) -lembree3

demo:
	@.ci/packages install build run
	@$(MAKE) all
	@$(BUILD)/vissys demo --out $(BUILD)/demo

test:
	@.ci/packages install build run test
	@$(MAKE) run-tests

run-tests: all $(UNIT_TESTS)
	@for test in $(UNIT_TESTS); do $$test || { echo "$$test failed" >&2; exit 1; }; done
	@VISSYS=$(abspath $(BUILD)/vissys) $(PYTHON) -m pytest -q -p no:cacheprovider tests/system

bench:
	@.ci/packages install build run bench
	@$(MAKE) all $(BENCHES)
	@VISSYS=$(abspath $(BUILD)/vissys) $(PYTHON) tests/bench/table.py $(BUILD)/bench.json \
	    $(BENCHES) $(wildcard tests/bench/bench_*.py)

lint:
	@.ci/packages install build test lint
	clang-format --dry-run --Werror $(C_FILES)
	@$(MAKE) BUILD=$(BUILD)/strict WERROR=1 $(patsubst %.c,$(BUILD)/strict/obj/%.o,$(filter %.c,$(C_FILES)))
	@$(MAKE) $(addprefix tidy/,$(filter %.c,$(C_FILES)))
	.ci/check-shaders
	$(PYTHON) -m flake8 tests

tidy/%:
	@echo "  TIDY $*"
	@clang-tidy --quiet $* -- $(COMPILE) -fno-caret-diagnostics

format:
	clang-format -i $(C_FILES)

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
