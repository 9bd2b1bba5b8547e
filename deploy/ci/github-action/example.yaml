# A workflow for a repository that has action.yml in .github/actions/once.
# The URL is where you keep what "make standalone" has built. The runner needs no Java.
name: build
on:
  push: { branches: [main] }
  pull_request:

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/once
        with:
          url: https://downloads.example.com/once-0.4.0-linux-x86_64-standalone.tar.gz
      - run: cmake -B build
        env:
          CMAKE_C_COMPILER_LAUNCHER: once
          CMAKE_CXX_COMPILER_LAUNCHER: once
          CMAKE_C_LINKER_LAUNCHER: once
          CMAKE_CXX_LINKER_LAUNCHER: once
      - run: cmake --build build --parallel "$(nproc)"
      - if: ${{ !cancelled() }}
        uses: ./.github/actions/once
        with:
          step: save
