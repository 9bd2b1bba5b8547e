MVN ?= mvn -B -ntp
PREFIX ?= /usr/local

DIST := deploy/target/once
ONCE := $(DIST)/bin/once
SOURCES := $(shell find . -name target -prune -o -type f \( -name pom.xml -o -path '*/src/main/*' -o -path '*/src/assembly/*' -o -path '*/notices/*' \) -print)
TOOL_SOURCES := $(filter ./loadtest/tools/%,$(SOURCES))
C_SOURCES := $(wildcard client-agent/src/main/c/*/*.[ch] deploy/example/*.cc deploy/example/*.h)
SCRIPTS := .ci/run deploy/ci/lint.sh deploy/debian/postinst deploy/debian/prerm $(wildcard deploy/scripts/*.sh deploy/src/assembly/java/*.sh)
PACKAGES := deploy/scripts/packages.sh
# From clean, because the linters see only what the compiler is made to compile.
LINTED := $(MVN) -T3 -Plint clean
END_TO_END := $(MVN) verify -Dtest=none -Dsurefire.failIfNoSpecifiedTests=false -Dfailsafe.failIfNoSpecifiedTests=false
IT_REPORTS := $(addsuffix /target/failsafe-reports,cache-server/core loadtest/tools deploy/end-to-end)
TOOLS_JAR := loadtest/tools/target/once-tools.jar
TOOLS := java -Djdk.lang.Process.launchMechanism=VFORK -cp '$(TOOLS_JAR):$(DIST)/lib/once/*' dev.once.tools

# Runs the tests that $1 selects, with the properties $2. Most modules hold none of them, so Maven
# cannot be the one to refuse a selection that matches nothing.
define end-to-end
rm -rf $(IT_REPORTS)
$(END_TO_END) -Dit.test='$1' $2
@grep -qs '<testcase' $(IT_REPORTS:=/*.xml) || { echo 'No test matches $1.' >&2; exit 1; }
endef

# Installs conda-forge's packages $2 in deploy/target/$1, unless that exists.
conda = test -d deploy/target/$1/conda-meta || micromamba create -y -q -p '$(CURDIR)/deploy/target/$1' --override-channels -c conda-forge $2

.PHONY: dist tools demo check check-scripts-and-c test docs test-headers test-differential test-mutations test-options test-explanations test-projects test-pch test-faults test-toolchains test-cuda test-emscripten test-hip test-newest test-sccache test-storage test-standalone test-arm64 test-upgrade fuzz bench bench-history bench-peers install tarball deb standalone format clean

dist: $(ONCE)

$(ONCE): $(filter-out $(TOOL_SOURCES),$(SOURCES))
	$(PACKAGES) build
	rm -rf $(DIST)
	$(MVN) -q package -Dmaven.test.skip=true -pl deploy -am
	touch $@

tools: $(ONCE) $(TOOLS_JAR)

$(TOOLS_JAR): $(TOOL_SOURCES) | $(ONCE)
	$(MVN) -q package -Dmaven.test.skip=true -pl loadtest/tools -am
	touch $@

demo: dist
	deploy/scripts/demo.sh $(ONCE)

# Only what ships. "make test" also lints and tests the tools and the end-to-end tests.
check: check-scripts-and-c
	$(LINTED) test -pl deploy -am

check-scripts-and-c:
	$(PACKAGES) build check
	shellcheck $(SCRIPTS)
	clang-format --dry-run --Werror $(C_SOURCES)

# AREA is a folder of deploy/end-to-end/src/test/java/dev/once/endtoend, and TEST a class or CLASS#METHOD.
ifeq ($(AREA)$(TEST),)
test: check-scripts-and-c
	$(PACKAGES) test
	$(LINTED) verify
else
test:
	$(PACKAGES) build test
	$(call end-to-end,$(or $(TEST),dev/once/endtoend/$(AREA)/*IT))
endif

docs: dist
	cp $(DIST)/share/doc/once/reference.md docs/

# The scanner against -M on every header, where "make test" takes a sample.
test-headers:
	$(PACKAGES) build test
	$(call end-to-end,HeaderCorpusIT,-Dheaders=all)

test-differential: tools
	$(PACKAGES) test compilers
	$(TOOLS).differential.Differential $(ONCE) $(OPTIONS)

test-mutations: tools
	$(PACKAGES) test mutations
	$(TOOLS).mutation.Mutations $(ONCE) $(OPTIONS)

test-options: tools
	$(PACKAGES) test compilers
	$(TOOLS).sweep.Sweep $(ONCE) $(OPTIONS)

test-explanations: tools
	$(PACKAGES) test
	$(TOOLS).fleet.Fleets $(ONCE) $(OPTIONS)

test-projects: dist
	$(PACKAGES) test projects
	deploy/scripts/real-projects.sh $(ONCE)

test-pch: dist
	$(PACKAGES) test projects
	deploy/scripts/pch-corpus.sh $(ONCE)

test-faults: tools
	$(PACKAGES) test
	$(TOOLS).faults.Faults $(ONCE) $(ONLY)

# The newest GCC, Clang, CMake and Java, from conda-forge. SLICE=1 takes a few minutes' worth.
TOOLCHAINS ?= $(CURDIR)/deploy/target/toolchains
NEWEST_PATH := $(TOOLCHAINS)/gcc/bin:$(TOOLCHAINS)/clang/bin:$(TOOLCHAINS)/cmake/bin:
NEWEST_JAVA := $(TOOLCHAINS)/java/lib/jvm
NEWEST := PATH='$(NEWEST_PATH)'"$$PATH" JAVA_HOME='$(NEWEST_JAVA)'
COMMA := ,
NEWEST_TESTS := CurrentReleases,ModulesIT$(if $(SLICE),,$(COMMA)ClangClIT$(COMMA)dev/once/endtoend/compile/*IT$(COMMA)dev/once/endtoend/headers/*IT$(COMMA)dev/once/endtoend/pch/*IT)
test-toolchains: tools
	$(PACKAGES) test
	deploy/scripts/newest-toolchains.sh $(TOOLCHAINS)
	$(call end-to-end,$(NEWEST_TESTS),-DexcludedGroups=debian -Dtoolchains.path=$(NEWEST_PATH) -Dtoolchains.java=$(NEWEST_JAVA))
	$(NEWEST) $(TOOLS).sweep.Sweep $(ONCE) --compilers gcc,clang --of compiler --jobs 2 $(if $(SLICE),--sample 40)
	$(NEWEST) $(TOOLS).differential.Differential $(ONCE) --compilers gcc,clang --jobs 2 --seed 1 --steps $(if $(SLICE),180,3000)

# nvcc 12 and Emscripten, from conda-forge.
test-cuda: dist
	$(PACKAGES) test
	$(call conda,cuda,cuda-nvcc-impl cuda-cudart-dev cuda-version=12)
	$(call end-to-end,CudaCompiles,-Dtoolchains.path=$(CURDIR)/deploy/target/cuda/bin:)

test-emscripten: dist
	$(PACKAGES) test
	$(call conda,emscripten,emscripten)
	$(call end-to-end,EmscriptenCompiles,-Dtoolchains.path=$(CURDIR)/deploy/target/emscripten/bin:)

# Debian's hipcc.
test-hip: dist
	$(PACKAGES) test hip
	$(call end-to-end,HipCompiles)

# The newest Bazel, ccache and Gradle, and checkers of the deployment files, from conda-forge.
test-newest: test-sccache
	deploy/scripts/newest-tools.sh deploy/target/newest
	$(call end-to-end,OtherClientsIT$(COMMA)GradleIT,-Dclients.path=$(CURDIR)/deploy/target/newest/bin)

# From conda-forge, since Debian's sccache is built without remote storage.
test-sccache: dist
	$(PACKAGES) test
	$(call conda,sccache,sccache)
	$(call end-to-end,CurrentSccache,-Dclients.path=$(CURDIR)/deploy/target/sccache/bin)

# googletest through each kind of remote, with conda-forge's SeaweedFS and rclone.
test-storage: dist
	$(PACKAGES) test storage
	$(call conda,storage,seaweedfs rclone)
	$(call end-to-end,RealStorage,-Dstorage.path=$(CURDIR)/deploy/target/storage/bin)

# The tarball that has its own Java, in a root that has only glibc 2.28 and a compiler, from conda-forge.
test-standalone: standalone
	$(PACKAGES) test
	$(call conda,old-system,sysroot_linux-64=2.28 libstdcxx-ng=7 libgcc-ng=7)
	$(call conda,old-system-tools,gcc bash coreutils diffutils grep)
	$(call end-to-end,StandaloneTarball)

# The packages for arm64, under qemu-user. Debian's Java stands in for one that runs on glibc 2.28.
test-arm64:
	$(PACKAGES) build test
	$(MAKE) tarball deb ARCH=arm64
	$(MAKE) standalone ARCH=arm64 GLIBC=2.34 RUNTIME_JDK=deploy/target/arm64-root/usr/lib/jvm/java-17-openjdk-arm64
	$(call end-to-end,Arm64Packages)

# EARLIER is the path of an earlier release's once.
test-upgrade: tools
	$(TOOLS).faults.Upgrade $(EARLIER) $(ONCE)

fuzz:
	$(PACKAGES) build
	deploy/scripts/fuzz.sh

# The newest ccache, sccache and SeaweedFS, from conda-forge, or without micromamba those on PATH. Only they
# are linked into bin, so that their dependencies do not hide the system's programs from a build.
PEERS ?= $(CURDIR)/deploy/target/peers
WITH_PEERS := PATH='$(abspath $(PEERS))/bin':"$$PATH"
bench-peers: tools
	$(PACKAGES) bench
ifneq ($(shell command -v micromamba),)
	test -x '$(PEERS)/conda/bin/weed' || micromamba create -y -q -p '$(abspath $(PEERS))/conda' --override-channels -c conda-forge ccache sccache seaweedfs
	mkdir -p '$(PEERS)/bin'
	ln -sf ../conda/bin/ccache ../conda/bin/sccache ../conda/bin/weed '$(PEERS)/bin'
endif

bench: bench-peers
	$(WITH_PEERS) $(TOOLS).bench.Benchmarks $(ONCE) $(ONLY)

# CONFIGURE and BUILD are shell text, which make must neither expand nor hand to the project's make.
unexport REPOSITORY CONFIGURE BUILD
verbatim = $(if $(value $2),$1='$(subst ','\'',$(value $2))')
bench-history: bench-peers
	$(WITH_PEERS) $(TOOLS).bench.History $(ONCE) $(call verbatim,--repository,REPOSITORY) \
		$(call verbatim,--configure,CONFIGURE) $(call verbatim,--build,BUILD) $(OPTIONS)

install: dist
	mkdir -p "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/lib"
	rm -rf "$(DESTDIR)$(PREFIX)/lib/once"
	cp -R --preserve=timestamps $(DIST)/lib/once "$(DESTDIR)$(PREFIX)/lib/"
	cp -R $(DIST)/share "$(DESTDIR)$(PREFIX)/"
	install -m 755 $(ONCE) "$(DESTDIR)$(PREFIX)/bin/once"
	$(if $(DESTDIR),deploy/scripts/portable-links.sh "$(DESTDIR)$(PREFIX)","$(PREFIX)/bin/once" links --update >/dev/null)

# Packages are for ARCH. Those for arm64 can be made on amd64 too.
HOST_ARCH := $(subst x86_64,amd64,$(subst aarch64,arm64,$(shell uname -m)))
ARCH := $(HOST_ARCH)
PACKAGING := package $(filter arm64,$(filter-out $(HOST_ARCH),$(ARCH)))
KNOWN_ARCH = $(if $(filter amd64 arm64,$(ARCH)),,$(error ARCH must be amd64 or arm64, not $(ARCH)))
BUILT_VERSION = $(shell $(ONCE) --version | cut -d' ' -f2)
MAKE_TREE := MVN='$(subst ','\'',$(MVN))' deploy/scripts/stage.sh $(DIST) $(ARCH)

$(DIST)-$(ARCH)/bin/once: $(ONCE) $(wildcard deploy/scripts/stage.sh deploy/scripts/portable-links.sh deploy/scripts/arm64-*.sh)
	$(KNOWN_ARCH)$(PACKAGES) $(PACKAGING)
	$(MAKE_TREE) $(DIST)-$(ARCH)

tarball deb: $(DIST)-$(ARCH)/bin/once
	deploy/scripts/package.sh $@ $(DIST)-$(ARCH) $(ARCH) $(BUILT_VERSION)

# The tarball with a Java runtime, which is cut from RUNTIME_JDK. No file may need a glibc after GLIBC.
RUNTIME_JDK ?= $(lastword $(sort $(wildcard /usr/lib/jvm/temurin-*-jdk-$(ARCH))))
GLIBC ?= 2.28
standalone: dist
	$(KNOWN_ARCH)$(PACKAGES) $(PACKAGING)
	$(if $(RUNTIME_JDK),,$(error Set RUNTIME_JDK to the directory of a JDK for $(ARCH), such as Eclipse Temurin 25))
	$(MAKE_TREE) $(DIST)-$(ARCH)-standalone '$(RUNTIME_JDK)'
	deploy/scripts/check-natives.sh $(DIST)-$(ARCH)-standalone $(GLIBC)
	deploy/scripts/package.sh $@ $(DIST)-$(ARCH)-standalone $(ARCH) $(BUILT_VERSION)

format:
	$(MVN) -q spotless:apply
	clang-format -i $(C_SOURCES)

clean:
	$(MVN) -q clean
