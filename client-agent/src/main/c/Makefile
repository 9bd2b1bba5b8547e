# Builds the launcher, the agent's JNI library and tracer, and the library that compilers preload.
# Maven runs this and passes JDK. To build for another processor, also pass OUT, CC and MUSL_CC.
OUT := ../../../target/native
MUSL_CC := musl-gcc
STRICT := -std=c11 -D_GNU_SOURCE -O2 -Wall -Wextra -Werror

all: $(OUT)/once $(OUT)/once-lookups $(OUT)/libonce.so $(OUT)/libonce-pages.so

# Static, because the dynamic loader would take a fifth of a hit. With musl, because glibc starts by
# querying the processor, which in a virtual machine takes another tenth.
$(OUT)/once: $(wildcard launcher/*) Makefile
	mkdir -p $(OUT)
	$(MUSL_CC) $(STRICT) -static -s -o $@ $(filter %.c,$^)

$(OUT)/once-lookups: $(wildcard tracer/*) Makefile
	mkdir -p $(OUT)
	$(MUSL_CC) $(STRICT) -static -s -o $@ $(filter %.c,$^)

$(OUT)/libonce.so: $(wildcard jni/*) Makefile
	mkdir -p $(OUT)
	$(CC) $(STRICT) -shared -fPIC -fvisibility=hidden -I"$(JDK)/include" -I"$(JDK)/include/linux" -o $@ $(filter %.c,$^)

$(OUT)/libonce-pages.so: $(wildcard preload/*) Makefile
	mkdir -p $(OUT)
	$(CC) $(STRICT) -shared -fPIC -fvisibility=hidden -s -Wl,-z,now -o $@ $(filter %.c,$^)
