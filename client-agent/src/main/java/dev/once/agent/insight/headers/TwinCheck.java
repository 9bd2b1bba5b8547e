package dev.once.agent.insight.headers;

import com.google.protobuf.ByteString;
import dev.once.agent.os.FileStatus;
import dev.once.agent.preprocess.lex.LexedFile;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/** Headers about whose identity compilers, or two checkouts, can disagree. */
final class TwinCheck implements Check {
  private final Map<FileStatus.Identity, String> firstPaths = new HashMap<>();
  private final Map<String, Warning> byHeader = new HashMap<>();

  @Override
  public void see(ScannedUnit unit) {
    Map<ByteString, Integer> firstWithText = new HashMap<>();
    for (int index = 1; index < unit.closure().inclusions().size(); index++) {
      Inclusion inclusion = unit.inclusion(index);
      if (inclusion.system()) {
        continue;
      }
      String path = unit.path(index);
      FileStatus.Identity identity = inclusion.file().status().identity();
      String firstPath = firstPaths.computeIfAbsent(identity, unused -> path);
      if (!firstPath.equals(path)) {
        byHeader.putIfAbsent(
            path,
            Warning.at(
                unit,
                index,
                "several-paths",
                path
                    + " is the same file as "
                    + firstPath
                    + "; a copy of the tree that loses the link has two headers"));
      }
      Integer twin = firstWithText.putIfAbsent(inclusion.content().textDigest(), index);
      if (twin != null
          && !unit.inclusion(twin).file().status().identity().equals(identity)
          && isOnceOnlyAndMatters(inclusion.content())) {
        byHeader.putIfAbsent(
            path,
            Warning.at(
                unit,
                index,
                "pragma-once-twins",
                path
                    + " has the same text as "
                    + unit.path(twin)
                    + ", with #pragma once; GCC skips it if their times are the same, and Clang never does"));
      }
    }
  }

  private static boolean isOnceOnlyAndMatters(LexedFile content) {
    return Guards.hasPragmaOnce(content)
        && Guards.working(content).isEmpty()
        && (content.hasCode() || content.directives().size() > 1);
  }

  @Override
  public Stream<Warning> warnings() {
    return byHeader.values().stream();
  }
}
