# The runner's image has Once installed. Whoever can push a branch can edit this file, so the
# trusted token is a secret of the environment "main", which only that branch may use.
name: build
on:
  push: { branches: [main] }
  pull_request:

jobs:
  build:
    runs-on: self-hosted
    # Each has a secret ONCE_TOKEN: --role write for main, and --role write --scope pr for the other.
    environment: ${{ github.event_name == 'push' && 'main' || 'pull-requests' }}
    env:
      ONCE_REMOTE: grpcs://cache.example.com:7878
      ONCE_TOKEN: ${{ secrets.ONCE_TOKEN }}
    steps:
      - uses: actions/checkout@v4
      # Trusted and untrusted jobs must not share a cache directory.
      - run: echo "ONCE_DIR=$RUNNER_TEMP/once" >> "$GITHUB_ENV"
      - run: cmake -B build -DCMAKE_C_COMPILER_LAUNCHER=once -DCMAKE_CXX_COMPILER_LAUNCHER=once
      - run: once run -- cmake --build build --parallel
      - if: always()
        run: once report --markdown >> "$GITHUB_STEP_SUMMARY"
