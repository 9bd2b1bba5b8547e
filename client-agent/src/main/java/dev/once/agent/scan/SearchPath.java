package dev.once.agent.scan;

import dev.once.agent.launcher.Runner;
import dev.once.proto.v1.SearchListing;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The directories that headers are looked for in, as the compiler listed them.
 *
 * @param directories first those for quoted names only, then those for all names
 * @param warnedOf the missing ones, if the compiler may warn of them
 */
record SearchPath(List<Directory> directories, int firstAngled, List<String> warnedOf) {
  /** One of them. */
  record Directory(String name, boolean system) {}

  static SearchPath of(Unit unit, Runner runner) {
    SearchListing listing =
        unit.toolchain().searchPath(unit.invocation(), unit.call(), unit.files(), runner);
    List<Directory> directories = new ArrayList<>();
    listing.getQuotedList().forEach(name -> directories.add(new Directory(name, false)));
    listing.getAngledList().forEach(name -> directories.add(new Directory(name, false)));
    listing.getSystemList().forEach(name -> directories.add(new Directory(name, true)));
    boolean warns =
        Stream.concat(unit.invocation().words().stream(), unit.toolchain().expansion().stream())
            .anyMatch(word -> word.endsWith("missing-include-dirs") || word.equals("-Weverything"));
    return new SearchPath(
        directories, listing.getQuotedCount(), warns ? listing.getMissingList() : List.of());
  }
}
