package dev.once.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class CallSitesTest {
  private static Map<String, byte[]> filesOfSample() throws IOException {
    Map<String, byte[]> files = new HashMap<>();
    for (Class<?> type : LinkingSample.class.getNestMembers()) {
      String name = type.getName().replace('.', '/') + ".class";
      try (InputStream in = type.getClassLoader().getResourceAsStream(name)) {
        files.put(name, in.readAllBytes());
      }
    }
    return files;
  }

  @Test
  void linkedCodeGivesTheSameAnswers() throws Exception {
    Map<String, byte[]> linked = CallSites.link(filesOfSample());
    ClassLoader loader =
        new ClassLoader(ClassLoader.getPlatformClassLoader()) {
          @Override
          protected Class<?> findClass(String name) {
            byte[] code = linked.get(name.replace('.', '/') + ".class");
            return defineClass(name, code, 0, code.length);
          }
        };
    Supplier<?> sample =
        (Supplier<?>)
            loader.loadClass(LinkingSample.class.getName()).getConstructor().newInstance();
    assertThat(sample.get()).isEqualTo(new LinkingSample().get());
    assertThat(linked.keySet()).filteredOn(name -> name.contains("$$Linked")).hasSize(9);
  }

  @Test
  void linkingAgainChangesNothing() throws IOException {
    Map<String, byte[]> linked = CallSites.link(filesOfSample());
    assertThat(CallSites.link(linked)).hasSameSizeAs(linked);
  }
}
