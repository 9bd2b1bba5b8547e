# DOWNLOADS is where you keep what "make standalone" has built. The job's image needs no Java.
# ONCE_MAIN_TOKEN (--role write) is a protected variable, which only protected branches are given;
# ONCE_BRANCH_TOKEN has --role write --scope branches.
build:
  variables:
    DOWNLOADS: https://downloads.example.com
    ONCE_REMOTE: grpcs://cache.example.com:7878
    CMAKE_C_COMPILER_LAUNCHER: once
    CMAKE_CXX_COMPILER_LAUNCHER: once
    CMAKE_C_LINKER_LAUNCHER: once
    CMAKE_CXX_LINKER_LAUNCHER: once
  script:
    - curl -fsSL "$DOWNLOADS/once-0.4.0-linux-$(uname -m)-standalone.tar.gz" | tar -xz -C /usr/local --strip-components=1
    - export ONCE_TOKEN="${ONCE_MAIN_TOKEN:-$ONCE_BRANCH_TOKEN}"
    # The agent connects and fetches while CMake configures.
    - once agent start
    - cmake -B build
    - once run -- cmake --build build --parallel "$(nproc)"
    - once report --html once-report.html
  artifacts:
    paths: [once-report.html]
