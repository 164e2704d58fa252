DIST := build/dist
NODE_RED := build/node-red
NODE_RED_VERSION := 4.1.18

.PHONY: dist test-deploy test-kernel

# VERSION=1.2.3 overrides the one that git gives.
dist:
	deploy/package/build $(DIST) $(VERSION)

$(NODE_RED)/node_modules/node-red/red.js:
	npm install --prefix $(NODE_RED) --no-audit --no-fund --no-package-lock --ignore-scripts \
		--omit=optional node-red@$(NODE_RED_VERSION)

# The slow proofs. They need root, npm and the packages in .ci/packages.
test-deploy: dist $(NODE_RED)/node_modules/node-red/red.js
	go test ./deploy -count=1 -v -timeout 20m -dist $(abspath $(DIST))
	go test ./cmd/springbench/internal/mqtt -count=1 -v -run 'TestOutages|TestNodeRED|TestCluster' \
		-records 10000 -cluster -node-red $(abspath $(NODE_RED))

# Boots a real kernel under QEMU and uses the installed package on it. It needs root on an amd64 Debian, and the
# packages in .ci/packages. The system that it boots is kept in ~/.cache/springbench.
test-kernel:
	ARCHES=amd64 deploy/package/build build/kernel
	go test ./drivers/internal/kerneltest -count=1 -v -timeout 40m -run TestThePackage -packages $(abspath build/kernel)
