# `make run` and `make test` need only Go and make.
export CGO_ENABLED := 0

BINARY := bin/springbench
EXAMPLES := config/examples
LINT := go tool -modfile=.ci/tools/go.mod golangci-lint
PAGE := cmd/springbench/internal/web/page
PAGE_TOOLS := .ci/page/node_modules/.bin
# These have goroutines of their own. The race detector needs a C compiler, so only CI runs it.
CONCURRENT := $(addprefix ./cmd/springbench/internal/,station store mqtt web) ./drivers/internal/serialport/...

.PHONY: build run serve test race lint lint-page api sweep stops campaign bench clean

build:
	go build -o $(BINARY) ./cmd/springbench

# The example batch has rejects, for which the binary exits with 1.
run: build
	$(BINARY) run $(EXAMPLES)/plan.toml --count 20 --batch example-$$(date +%Y%m%d-%H%M%S) \
		--sim --scenario $(EXAMPLES)/scenario.toml --data build/data || test $$? -eq 1

serve: build
	$(BINARY) serve --sim --data build/data

test:
	go test ./...

race:
	CGO_ENABLED=1 go test -race -short $(CONCURRENT)

lint:
	$(LINT) run

# The page's JavaScript is linted by Biome and type-checked by TypeScript. Both come from npm.
lint-page: .ci/page/node_modules/.package-lock.json
	$(PAGE_TOOLS)/biome ci --error-on-warnings --config-path=.ci/page $(PAGE)/*.js $(PAGE)/*.css
	$(PAGE_TOOLS)/tsc --project .ci/page

.ci/page/node_modules/.package-lock.json: .ci/page/package-lock.json
	npm ci --prefix .ci/page --no-audit --no-fund --ignore-scripts

# Fails if the exported Go API has lost or changed anything since the release.
api:
	.ci/api

# A nominal spring of every catalogue entry goes through the force check.
sweep:
	go test ./config/simulation -run TestCatalogue -count=1 -v -timeout 1h -sweep

# A short run of each kind of step is interrupted at every one of its samples.
stops:
	go test ./config/simulation -run 'TestStops$$' -count=1 -v -timeout 4h -stops 0

RUNS ?= 10000
FIRST ?= 1
campaign:
	go test ./cmd/springbench/internal/campaign -run 'TestCampaign$$' -count=1 -v -timeout 4h -runs $(RUNS) -first $(FIRST)

# One package at a time, so that no benchmark takes another's core.
bench:
	go test -p 1 -run '^$$' -bench . -benchtime 1x -timeout 2h ./...

clean:
	rm -rf bin build .ci/page/node_modules

include deploy/dist.mk
