package dev.once.tools.bench;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import com.google.common.io.MoreFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The digest of every {@code *.o} in a tree. */
record ObjectFiles(Map<String, HashCode> digests) {
  static ObjectFiles in(Path tree) throws IOException {
    Map<String, HashCode> digests = new HashMap<>();
    try (Stream<Path> paths = Files.walk(tree)) {
      for (Path path : paths.filter(each -> each.toString().endsWith(".o")).toList()) {
        if (Files.isRegularFile(path)) {
          digests.put(
              tree.relativize(path).toString(),
              MoreFiles.asByteSource(path).hash(Hashing.sha256()));
        }
      }
    }
    return new ObjectFiles(digests);
  }

  /** One that only one side has is a difference too. */
  Set<String> differingFrom(ObjectFiles other) {
    Set<String> names = new TreeSet<>(digests.keySet());
    names.addAll(other.digests.keySet());
    names.removeIf(name -> Objects.equals(digests.get(name), other.digests.get(name)));
    return names;
  }
}
