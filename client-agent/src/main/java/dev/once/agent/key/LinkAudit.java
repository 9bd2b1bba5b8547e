package dev.once.agent.key;

import dev.once.agent.call.files.Trace;
import dev.once.agent.family.Link;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Decides whether a link would give the same bytes in another checkout. Beyond what it copies from
 * its command, a linker learns a path only from an input, or as it makes code.
 */
public record LinkAudit(Link link, Trace trace, boolean ranLtoWrapper, TracedLocation location) {
  private static final String BITCODE = "BC\300\336";
  private static final List<String> DEBUG_SECTIONS = List.of(".debug_", ".zdebug_");
  private static final String THIN_ARCHIVE = "!<thin>";
  private static final List<String> NO_SCRIPTS =
      List.of("\177ELF", "!<arch>", THIN_ARCHIVE, BITCODE);
  private static final Pattern OF_SYSTEM = Pattern.compile("(?s)/(usr/)?lib\\w*/.*");
  private static final int BLOCK = 1 << 16;

  /** The output is an absolute path. */
  public boolean dependsOnPaths(String output) throws IOException {
    List<Trace.Access> read =
        trace.all().stream()
            .filter(
                access ->
                    access.kind() == Trace.Kind.READ
                        && (location.isInCheckout(access.path()) || !isOfSystem(access.path()))
                        && FileStatus.of(access.path()).isFile())
            .toList();
    List<Trace.Access> own =
        read.stream().filter(access -> location.isInCheckout(access.path())).toList();
    List<String> inputs = own.stream().map(Trace.Access::path).distinct().toList();
    // A thin archive or a library's search path would still lead here from another checkout.
    if (link.hasPlugin()
        || anyHas(inputs, location.namesOfRoots())
        || anyHas(signpostsOutside(read), location.namesOfRoots())) {
      return true;
    }
    boolean namedAbsolutely = own.stream().anyMatch(Trace.Access::absolute);
    if (namedAbsolutely && (link.matchesPaths() || anyHas(scripts(read), List.of("SECTIONS")))) {
      return true;
    }
    // The path is then in debug information, which a linker may compress unasked.
    if (link.mapsDirectory() && own.stream().anyMatch(this::isUnmappedSource)) {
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

  private static boolean isOfSystem(String path) {
    return OF_SYSTEM.matcher(path).matches() || TracedRun.isOfMachine(path);
  }

  /**
   * The files outside the checkout that can lead a linker to others. Texts have their own audit.
   */
  private List<String> signpostsOutside(List<Trace.Access> read) throws IOException {
    List<String> found = new ArrayList<>();
    for (String path : readByLinker(read)) {
      if (!location.isInCheckout(path)
          && (Questions.isLibrary(path) || startOf(path).startsWith(THIN_ARCHIVE))) {
        found.add(path);
      }
    }
    return found;
  }

  /** A script may come as any input, and its patterns may match the paths of the others. */
  private static List<String> scripts(List<Trace.Access> read) throws IOException {
    List<String> found = new ArrayList<>();
    for (String path : readByLinker(read)) {
      if (NO_SCRIPTS.stream().noneMatch(startOf(path)::startsWith)) {
        found.add(path);
      }
    }
    return found;
  }

  private static List<String> readByLinker(List<Trace.Access> read) {
    return read.stream()
        .filter(access -> kindOf(access) == ProgramKind.LINKER)
        .map(Trace.Access::path)
        .distinct()
        .toList();
  }

  private boolean isUnmappedSource(Trace.Access access) {
    return access.absolute()
        && link.mappedPrefixes().stream().noneMatch(access.path()::startsWith)
        && !link.sources().isEmpty()
        && kindOf(access) == ProgramKind.FRONT_END;
  }

  private static ProgramKind kindOf(Trace.Access access) {
    return ProgramKind.of(access.program(), ProgramKind.SMALLEST_COMPILER);
  }

  private static String startOf(String path) throws IOException {
    try (InputStream in = RawFiles.open(path)) {
      return RawText.of(in.readNBytes(THIN_ARCHIVE.length()));
    }
  }

  /** Such as a version script, which build systems name by its absolute path. */
  private static boolean isDescription(String path) {
    return path.matches("(?s).*\\.(?:map|ver|version|syms?|exports?|def|lds?)");
  }

  private static boolean anyHas(List<String> paths, List<String> texts) throws IOException {
    for (String path : paths) {
      PathSearch search = new PathSearch(texts);
      try (InputStream in = RawFiles.open(path)) {
        for (byte[] block = in.readNBytes(BLOCK); block.length > 0; block = in.readNBytes(BLOCK)) {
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
