GO      ?= go
PREFIX  ?= $(HOME)/.local
RELEASE := $(shell sed -n 's/^var version = "\(.*\)"/\1/p' internal/cli/version.go)
COMMIT  := $(shell git rev-parse --short HEAD 2>/dev/null)
VERSION ?= $(RELEASE)$(if $(COMMIT),+$(COMMIT))
BUILD   := CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -X github.com/strikeline/strikeline/internal/cli.version=$(VERSION)'

PLATFORMS  ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64
WITH_KAFKA := $(GO) run ./internal/testkit/kafkatest/with-kafka --

.PHONY: help build demo install dist test test-race test-kafka test-tools chaos bench lint api clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  %-11s %s\n", $$1, $$2}' Makefile

build: ## Build bin/processor and bin/replay
	$(BUILD) -o bin/ ./cmd/...

demo: build ## Watch a simulated market on the embedded broker, until Ctrl-C
	@bin/processor dev --demo $(DEMO_FLAGS)

install: build ## Copy both commands to PREFIX/bin (default ~/.local/bin)
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install bin/processor bin/replay '$(DESTDIR)$(PREFIX)/bin'

dist: ## Make static archives, the packaged chart and checksums in dist/ (needs helm)
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		name=strikeline-$(RELEASE)-$$platform; \
		GOOS=$${platform%-*} GOARCH=$${platform#*-} $(BUILD) -o dist/$$name/ ./cmd/...; \
		cp -R LICENSE README.md docs examples schemas dist/$$name/; \
		find dist/$$name -name '*_test.go' -delete; \
		tar -C dist -czf dist/$$name.tar.gz $$name; \
		rm -r dist/$$name; \
	done
	helm package deploy/helm --version $(RELEASE) --app-version $(RELEASE) --destination dist
	cd dist && $$(command -v sha256sum || echo shasum -a 256) *gz > SHA256SUMS

test: ## Run the tests that need only Go
	$(GO) test $(TEST_FLAGS) ./...

# The detector makes tests ten times as slow, so two long ones are left to `make test`.
# The tag spares Pebble a long compilation of C.
test-race: ## Run those of the concurrent packages with the race detector (needs a C compiler)
	CGO_ENABLED=1 $(GO) test -race -tags pebblegozstd -skip 'TestPackedRecordsAre|TestAClusterTooSmall' $(TEST_FLAGS) ./internal/live/... ./internal/edge/... ./internal/topicread ./pkg/client

test-kafka: ## Run the tests on Apache Kafka (needs Java and Maven), or on KAFKA_BROKERS
	$(WITH_KAFKA) $(GO) test -count=1 -tags kafka -run Kafka $(TEST_FLAGS) $(call tagged,kafka)

test-tools: node_modules ## Run the tests that drive Chromium, Prometheus, Kubernetes and other clients
	$(WITH_KAFKA) $(GO) test -count=1 -tags tools -run Tool $(TEST_FLAGS) $(call tagged,tools)

# The packages that have tests behind a build tag. Linking all the others would only cost time.
tagged = $(sort $(dir $(shell grep -rlE --include='*_test.go' '^//go:build.*\b$(1)\b' .)))

chaos: ## Run three brokers and three processors through seeded faults
	$(GO) run ./internal/testkit/chaos/run $(CHAOS_FLAGS)

bench: ## Measure against the broker's floor and Kafka Streams
	$(GO) run ./bench $(BENCH_FLAGS)

# golangci-lint caches a finding by the file's content, but with its absolute path, where it later
# looks for nolint comments. So the cache must belong to this checkout, at this path.
lint: node_modules ## Run golangci-lint, ESLint and tsc
	GOLANGCI_LINT_CACHE="$$PWD/.cache/lint-$$(pwd | cksum | cut -d' ' -f1)" golangci-lint run
	npm run --silent lint

node_modules: package-lock.json
	npm ci --silent
	@touch $@

api: ## Record additions to the public surface in api/
	RECORD_API=1 $(GO) test -count=1 -run TestSurface ./cmd/... ./internal/live/metrics ./internal/testkit/surface

clean: ## Remove what the other targets built
	rm -rf bin dist .cache node_modules
