# meson.build describes the build. This file adds the system packages and the chores.

PREFIX ?= /usr
DESTDIR ?=
ARCH ?= $(shell dpkg --print-architecture)
FUZZ_TIME ?= 3m

# These flags match the plugin's, so that go-gst is compiled once for all uses.
export GOFLAGS += -trimpath -buildmode=pie
export PATH := $(CURDIR)/build:$(PATH):/usr/local/go/bin
export GST_PLUGIN_PATH_1_0 := $(CURDIR)/build

.NOTPARALLEL:
.PHONY: all configure demo test test-camera test-emulated test-race test-install test-matrix \
	soak fuzz lint bench bench-neon prefix install uninstall deb clean help

all: configure ## Build the plugin, bayerprobe and v4l2packed into build/
	@meson compile -C build

configure:
	@scripts/need build
	@test -e build/build.ninja || meson setup build

need-%:
	@scripts/need $*

demo: need-run all ## Show bayer2rgb and bayerconvert side by side in build/demo.png
	@examples/pipelines/demo.sh "$(CURDIR)/build/demo.png"

test: need-test all ## Run the Go tests, the gst-check tests, the examples and a short soak
	go test -count=1 ./...
	go test -count=1 -tags purego ./unpack ./internal/demosaic
	meson test -C build --print-errorlogs

test-camera: need-camera all ## Test the camera routes in QEMU, on our own drivers and the kernel's
	@meson compile -C build camera-programs
	tests/camera/run build
	go test -tags rig -count=1 -timeout 30m ./tests/rig

test-emulated: need-emulated ## Test the kernels on arm64, 32-bit ARM and x86 without AVX2
	tests/emulated

test-race: need-test ## Run the Go tests under the race detector
	GOFLAGS=-trimpath go test -race -short -count=1 ./unpack ./element/... ./internal/...

test-install: need-test ## Install a fresh clone in each way, and run the manual's pipelines (needs root)
	tests/install

test-matrix: need-matrix need-camera all ## Test on other platforms (needs root; MATRIX=debian13, gstreamer128 or arm64)
	tests/matrix $(MATRIX)

soak: need-test all ## Run a million frames, 2,000 state cycles and 16 pipelines at once (SEED=n)
	@meson compile -C build test-programs
	G_DEBUG=fatal-criticals build/tests/soak 100 $(SEED)

# By default Go shrinks each new input for a minute, which leaves no time for fuzzing dumps.
fuzz: need-build ## Run each fuzz target for FUZZ_TIME
	grep -rEo --include='*_test.go' '^func Fuzz\w+' . | while IFS=': ' read -r file _ target; do \
		go test "$${file%/*}" -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 10x || exit; done

lint: need-lint ## Run go vet, golangci-lint and shellcheck
	scripts/lint

bench: need-bench all ## Time the elements against memcpy, LibRaw, bayer2rgb and OpenCV
	@go run -tags bench ./bench

bench-neon: need-model ## Count and model the NEON loops' instructions
	@bench/model-neon

prefix: configure
	@meson introspect build --installed | grep -qF '"$(PREFIX:/=)/bin/v4l2packed"' || \
		meson setup build --reconfigure --prefix "$(PREFIX)" >/dev/null

install: prefix all ## Install under PREFIX (/usr; $HOME/.local needs no root), staged in DESTDIR
	DESTDIR="$(DESTDIR)" meson install -C build --no-rebuild

uninstall: prefix ## Remove what install put under PREFIX
	@meson introspect build --installed | grep -o ': "[^"]*"' | cut -d'"' -f2 | while read -r file; do \
		rm -fv "$(DESTDIR)$$file" || exit; \
		case $$file in */bayerunpack/*) rmdir "$(DESTDIR)$${file%/*}" 2>/dev/null || true;; esac; done

deb: ## Build a Debian package into build/ (ARCH=arm64 cross-builds)
	packaging/build-deb $(ARCH)

clean: ## Remove build/
	rm -rf build

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s %s\n", $$1, $$2 }' Makefile
