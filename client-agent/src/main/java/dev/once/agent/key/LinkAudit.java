package dev.once.agent.key;

import dev.once.agent.call.files.Trace;
import dev.once.agent.family.Link;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/**
 * Decides whether a link would give the same bytes in another checkout. Beyond what it copies from
 * its command, a linker learns a path only from an input, or as it makes code.
 */
public record LinkAudit(Link link, Trace trace, boolean ranLtoWrapper, TracedLocation location) {
  private static final String BITCODE = "BC\300\336";
  private static final List<String> DEBUG_SECTIONS = List.of(".debug_", ".zdebug_");
  private static final int BLOCK = 1 << 16;

  /** The output is an absolute path. */
  public boolean dependsOnPaths(String output) throws IOException {
    List<Trace.Access> own =
        trace.all().stream()
            .filter(
                access ->
                    access.kind() == Trace.Kind.READ
                        && location.isInCheckout(access.path())
                        && FileStatus.of(access.path()).isFile())
            .toList();
    List<String> inputs = own.stream().map(Trace.Access::path).distinct().toList();
    // A thin archive or a library's search path would still lead here from another checkout.
    if (link.hasPlugin() || anyHas(inputs, location.namesOfRoots())) {
      return true;
    }
    boolean namedAbsolutely = own.stream().anyMatch(Trace.Access::absolute);
    if (namedAbsolutely && link.matchesPaths()) {
      return true;
    }
    boolean ltoMayShowPaths =
        link.ltoShowsPaths()
            || own.stream().anyMatch(access -> access.absolute() && !isDescription(access.path()));
    if (ltoMayShowPaths && (ranLtoWrapper || anyHas(inputs, List.of(BITCODE)))) {
      return true;
    }
    return ranLtoWrapper
        && !link.mapsDirectory()
        && FileStatus.of(output).isFile()
        && anyHas(List.of(output), DEBUG_SECTIONS);
  }

  /** Such as a version script, which build systems name by its absolute path. */
  private static boolean isDescription(String path) {
    return path.matches("(?s).*\\.(?:map|ver|version|syms?|exports?|def|lds?)");
  }

  private static boolean anyHas(List<String> paths, List<String> texts) throws IOException {
    for (String path : paths) {
      PathSearch search = new PathSearch(texts);
      try (InputStream in = RawFiles.open(path)) {
        for (byte[] block; (block = in.readNBytes(BLOCK)).length > 0; ) {
          search.search(block);
          if (!search.binding().equals(Binding.NONE)) {
            return true;
          }
        }
      }
    }
    return false;
  }
}
