# A .gitlab-ci.yml for a repository that has once.yml in ci/.
# The URL is where you keep what "make standalone" has built. The job's image needs no Java.
include:
  - local: ci/once.yml

build:
  extends: .once
  variables:
    ONCE_URL: https://downloads.example.com/once-0.4.0-linux-x86_64-standalone.tar.gz
    CMAKE_C_COMPILER_LAUNCHER: once
    CMAKE_CXX_COMPILER_LAUNCHER: once
    CMAKE_C_LINKER_LAUNCHER: once
    CMAKE_CXX_LINKER_LAUNCHER: once
  script:
    - cmake -B build
    - cmake --build build --parallel "$(nproc)"
