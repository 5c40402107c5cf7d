enableTelemetry: false

# `npx git+…` builds the bundles with npm, so both package managers share one layout.
nodeLinker: node-modules

# Not committed: `node scripts/bootstrap.mjs` fetches it.
yarnPath: .yarn/releases/yarn-4.18.1.cjs

plugins:
  - .yarn/plugins/skein.cjs
