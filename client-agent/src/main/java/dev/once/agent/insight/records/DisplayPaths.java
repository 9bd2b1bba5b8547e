package dev.once.agent.insight.records;

import dev.once.agent.key.Root;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Turns a snapshot's paths into the names that people know. */
record DisplayPaths(UnitSnapshot snapshot) {
  static String shown(String absolute, String sourceRoot, String buildRoot) {
    String tidy = PathNames.tidy(absolute);
    if (!sourceRoot.isEmpty() && tidy.startsWith(sourceRoot + "/")) {
      return tidy.substring(sourceRoot.length() + 1);
    }
    return !buildRoot.isEmpty() && tidy.startsWith(buildRoot + "/")
        ? "<build>" + tidy.substring(buildRoot.length())
        : tidy;
  }

  String shown(String path) {
    if (path.isEmpty()) {
      return path;
    }
    return shown(
        PathNames.resolve(snapshot.getDirectory(), root(path.charAt(0)) + path.substring(1)),
        root(Root.SOURCE),
        root(Root.BUILD));
  }

  String root(char tag) {
    return snapshot.getRootsOrDefault(String.valueOf(tag), "");
  }

  /** From the source to the file that includes this one. */
  List<String> chainTo(int position) {
    Deque<String> chain = new ArrayDeque<>();
    for (int at = position; at > 0; ) {
      at = snapshot.getFiles(at).getParent();
      chain.push(shown(snapshot.getFiles(at).getPath()));
    }
    return List.copyOf(chain);
  }
}
