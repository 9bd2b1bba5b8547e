# DOWNLOADS is where you keep what "make standalone" has built. The runner needs no Java.
# Whoever can push a branch can edit this file, so the trusted token is a secret of the
# environment "main", which only that branch may use.
name: build
on:
  push: { branches: [main] }
  pull_request:

jobs:
  build:
    runs-on: ubuntu-latest
    # Each has a secret ONCE_TOKEN: --role write for main, and --role write --scope pr for the other.
    environment: ${{ github.event_name == 'push' && 'main' || 'pull-requests' }}
    env:
      DOWNLOADS: https://downloads.example.com
      ONCE_REMOTE: grpcs://cache.example.com:7878
      ONCE_TOKEN: ${{ secrets.ONCE_TOKEN }}
    steps:
      - uses: actions/checkout@v4
      - name: Install Once
        run: curl -fsSL "$DOWNLOADS/once-0.4.0-linux-$(uname -m)-standalone.tar.gz" | tar -xz -C "$RUNNER_TEMP" --strip-components=1 && echo "$RUNNER_TEMP/bin" >> "$GITHUB_PATH"
      # Trusted and untrusted jobs must not share a cache directory.
      - run: echo "ONCE_DIR=$RUNNER_TEMP/once-cache" >> "$GITHUB_ENV"
      # The agent connects and fetches while CMake configures.
      - run: once agent start
      - run: cmake -B build
        env:
          CMAKE_C_COMPILER_LAUNCHER: once
          CMAKE_CXX_COMPILER_LAUNCHER: once
          CMAKE_C_LINKER_LAUNCHER: once
          CMAKE_CXX_LINKER_LAUNCHER: once
      - run: once run -- cmake --build build --parallel "$(nproc)"
      - if: always()
        run: once report --markdown >> "$GITHUB_STEP_SUMMARY"
