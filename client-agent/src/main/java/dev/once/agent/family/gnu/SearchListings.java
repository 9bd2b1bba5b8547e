package dev.once.agent.family.gnu;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.protobuf.ByteString;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Call;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.proto.v1.SearchListing;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Has compilers list where they look for headers, given a caller's own options and variables. */
final class SearchListings {
  /**
   * A listing does not say where the system directories start. They follow the last of CPATH, so
   * this one, which exists everywhere and holds no headers, is put there.
   */
  private static final String BOUNDARY = "/proc/self/fdinfo";

  private static final Pattern IGNORED =
      Pattern.compile("(?s)ignoring (nonexistent|duplicate) directory \"(.*)\"");
  private static final Pattern LISTED =
      Pattern.compile(
          "(?sd)#include \"\\.\\.\\.\" search starts here:\n(.*)#include <\\.\\.\\.> search starts here:\n(.*) "
              + BOUNDARY
              + "\n(.*)End of search list\\.\n");

  private final ToolchainFiles toolchainFiles;
  private final Cache<ByteString, SearchListing> known =
      CacheMemory.SEARCH_LISTINGS.newCache((id, listing) -> 1000);

  SearchListings(ToolchainFiles toolchainFiles) {
    this.toolchainFiles = toolchainFiles;
  }

  /** Every directory that the listing names is observed in {@code files}. */
  SearchListing find(
      ByteString toolchain, Invocation invocation, Call call, FileView files, Runner runner) {
    Hasher options =
        new Hasher("search")
            .add(toolchain)
            .add(call.environment().assignments(GnuVariables.SEARCH));
    invocation.all(Effect.SEARCH).forEach(option -> options.add(option.words()));
    ByteString id = options.finish();
    Optional<SearchListing> remembered =
        Optional.ofNullable(known.get(id, unused -> toolchainFiles.listing(id).orElse(null)))
            .filter(listing -> shapeOf(listing, files).equals(listing.getShapeList()));
    SearchListing listing = remembered.orElseGet(() -> ask(invocation, call, files, runner));
    if (remembered.isEmpty()) {
      toolchainFiles.write(id, listing);
      known.put(id, listing);
    }
    return listing;
  }

  private static SearchListing ask(
      Invocation invocation, Call call, FileView files, Runner runner) {
    String cpath = call.environment().nonEmpty("CPATH").map(list -> list + ":").orElse("");
    RunResult result =
        runner.ask(
            call.program(),
            ProbeCommand.of(invocation, Set.of(Effect.SEARCH), Set.of(Effect.WARNING_POLICY))
                .withInput(List.of("-E", "-v"), "/dev/null"),
            invocation.syntax().changes("LC_ALL=C", "CPATH=" + cpath + BOUNDARY),
            "");
    String report = RawText.of(result.stderr());
    Matcher listed = LISTED.matcher(report);
    // GCC lists a file that stands in place of a directory nowhere else.
    if (!result.succeeded() || !listed.find() || report.contains("not a directory")) {
      throw new ScanAbandoned("the compiler does not list its search path plainly");
    }
    SearchListing.Builder listing =
        SearchListing.newBuilder()
            .addAllQuoted(names(listed.group(1)))
            .addAllAngled(names(listed.group(2)))
            .addAllSystem(names(listed.group(3)));
    for (String line : report.split("\n", -1)) {
      Matcher ignored = IGNORED.matcher(line);
      if (ignored.matches() && ignored.group(1).equals("duplicate")) {
        listing.addDuplicate(ignored.group(2));
      } else if (ignored.matches()) {
        listing.addMissing(ignored.group(2));
      } else if (line.startsWith("ignoring ")) {
        throw new ScanAbandoned("the compiler is " + line);
      }
    }
    listing.addAllShape(shapeOf(listing.build(), files));
    requirePlausible(listing.build());
    return listing.build();
  }

  private static List<String> names(String lines) {
    return Stream.of(lines.split("\n", -1))
        .filter(line -> !line.isEmpty())
        .map(line -> line.substring(1))
        .toList();
  }

  private static List<Integer> shapeOf(SearchListing listing, FileView files) {
    Map<FileStatus.Identity, Integer> first = new HashMap<>();
    List<Integer> shape = new ArrayList<>();
    for (List<String> names :
        List.of(
            listing.getQuotedList(),
            listing.getAngledList(),
            listing.getSystemList(),
            listing.getMissingList(),
            listing.getDuplicateList())) {
      for (String name : names) {
        FileStatus status = files.identity(name);
        if (status.exists() && !status.isDirectory()) {
          throw new ScanAbandoned(name + " is on the search path, but is no readable directory");
        }
        shape.add(
            status.exists()
                ? first.computeIfAbsent(status.identity(), unused -> shape.size())
                : -1);
      }
    }
    return shape;
  }

  /** The directories may have changed since the compiler looked, or a name may be misread. */
  private static void requirePlausible(SearchListing listing) {
    List<Integer> shape = listing.getShapeList();
    int searched = listing.getQuotedCount() + listing.getAngledCount() + listing.getSystemCount();
    int duplicates = searched + listing.getMissingCount();
    List<Integer> forAllNames = shape.subList(listing.getQuotedCount(), searched);
    if (shape.subList(0, searched).contains(-1)
        || Set.copyOf(forAllNames).size() < forAllNames.size()
        || shape.subList(searched, duplicates).stream().anyMatch(first -> first >= 0)
        || shape.stream().skip(duplicates).anyMatch(first -> first < 0 || first >= searched)) {
      throw new ScanAbandoned("the search path is not as the compiler lists it");
    }
  }
}
