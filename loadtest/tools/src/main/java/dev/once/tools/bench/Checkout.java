package dev.once.tools.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A clone of the user's repository, which is only ever read. */
final class Checkout {
  record Commit(String id, String subject) {
    String describe() {
      return id.substring(0, 10) + " (" + subject + ")";
    }
  }

  final Path tree;

  private final Workspace work;
  private final Path repository;
  private final List<String> kept;

  /** Untracked files that match one of the patterns are kept from build to build. */
  Checkout(Workspace work, Path repository, List<String> kept) throws IOException {
    this.kept = kept;
    this.work = work;
    this.repository = repository;
    tree = work.directory.resolve("tree");
    String store;
    try {
      // The path may be a subfolder or a linked work tree.
      store = git(repository, "rev-parse", "--git-common-dir").strip();
    } catch (IOException e) {
      throw new IOException(repository + " is not a git repository. " + e.getMessage(), e);
    }
    String origin = repository.toRealPath().resolve(store).toString();
    git(work.directory, "clone", "--quiet", "--shared", "--no-checkout", origin, tree.toString());
  }

  /**
   * The last {@code count} first-parent commits of the range that touch the paths, oldest first.
   */
  List<Commit> commits(String range, int count, List<String> paths) throws IOException {
    List<String> log =
        new ArrayList<>(List.of("log", "--first-parent", "--reverse", "--no-show-signature"));
    log.addAll(List.of("--max-count=" + count, "--format=%H %s", "--end-of-options", range, "--"));
    log.addAll(paths);
    String listing;
    try {
      listing = git(repository, log.toArray(String[]::new));
    } catch (IOException e) {
      throw new IOException(
          range + " is not a range of commits in " + repository + ". " + e.getMessage(), e);
    }
    if (listing.isBlank()) {
      throw new IOException(range + " holds no commits in " + repository + ".");
    }
    return listing
        .lines()
        .map(line -> line.split(" ", 2))
        .map(fields -> new Commit(fields[0], fields[1]))
        .toList();
  }

  /** Leaves the commit's files and the kept ones. Those that are already right are not touched. */
  void resetTo(Commit commit) throws IOException {
    git(tree, "checkout", "--quiet", "--force", "--detach", commit.id());
    List<String> clean = new ArrayList<>(List.of("clean", "--quiet", "-ffdx"));
    kept.forEach(pattern -> clean.add("--exclude=" + pattern));
    git(tree, clean.toArray(String[]::new));
  }

  private String git(Path directory, String... arguments) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of("git", "-C", directory.toString(), "-c", "core.hooksPath=/dev/null"));
    command.addAll(List.of(arguments));
    return work.succeed(Map.of(), command);
  }
}
