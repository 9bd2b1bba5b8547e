package dev.once.agent.insight.provenance;

import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a checkout says of itself. Git's files are read, since a job may have no git to ask. All is
 * raw, and empty if it is unknown.
 *
 * @param origin the URL that it was cloned from, or else the path of the repository that its clones
 *     on this machine lead back to
 */
record Repository(String origin, String branch, String commit, String defaultBranch) {
  private static final int MAX_SIZE = 16 << 20;
  private static final int MAX_CLONES = 4;
  private static final Pattern ORIGIN =
      Pattern.compile(
          "(?m)^\\[remote \"origin\"]\\s*+(?:[^\\[\\s].*+\\s*+){0,20}?url\\s*=\\s*\"?([^\"\\r\\n]+)");
  private static final Pattern COMMIT = Pattern.compile("[0-9a-f]{40}(?:[0-9a-f]{24})?");

  /** With a scheme, or as scp writes it. */
  private static final Pattern HOST =
      Pattern.compile("(?!file:)(?:\\w[\\w+.-]*://(?:.*@)?[^/]*/|[^/]+:)");

  static Repository of(String root) {
    String own = gitDirectory(root);
    String common = commonDirectory(own);
    String head = read(own + "/HEAD");
    String ref = after("ref: ", head);
    String commit = ref.isEmpty() ? head : read(common + "/" + ref);
    if (commit.isEmpty() && !ref.isEmpty()) {
      commit =
          read(common + "/packed-refs")
              .lines()
              .filter(line -> line.endsWith(" " + ref))
              .map(line -> line.substring(0, line.indexOf(' ')))
              .findFirst()
              .orElse("");
    }
    return new Repository(
        originOf(root, MAX_CLONES),
        // That is what HEAD has where the refs are in a table.
        ref.endsWith("/.invalid") ? "" : after("refs/heads/", ref),
        COMMIT.matcher(commit).matches() ? commit : "",
        after("ref: refs/remotes/origin/", read(common + "/refs/remotes/origin/HEAD")));
  }

  /** A worktree has a file that points to it, and a bare repository is one. */
  private static String gitDirectory(String root) {
    String pointer = after("gitdir: ", read(root + "/.git"));
    return !pointer.isEmpty()
        ? PathNames.resolve(root, pointer)
        : FileStatus.of(root + "/objects").exists() && FileStatus.of(root + "/HEAD").isFile()
            ? root
            : root + "/.git";
  }

  private static String commonDirectory(String git) {
    String common = read(git + "/commondir");
    return PathNames.tidy(common.isEmpty() ? git : PathNames.resolve(git, common));
  }

  private static String originOf(String root, int clones) {
    String git = commonDirectory(gitDirectory(root));
    Matcher origin = ORIGIN.matcher(read(git + "/config"));
    if (clones == 0 || !origin.find()) {
      return git.replaceFirst("/\\.git$", "");
    }
    String url = origin.group(1).strip();
    return HOST.matcher(url).lookingAt()
        ? url
        : originOf(
            PathNames.tidy(PathNames.resolve(root, url.replaceFirst("^file://", ""))), clones - 1);
  }

  /** The project's name, if the origin gives it one that holds on any machine. */
  Optional<String> name() {
    return Optional.of(origin).filter(url -> !PathNames.isAbsolute(url)).map(Repository::nameIn);
  }

  /** The path of a URL, without its host and any credentials. */
  static String nameIn(String url) {
    Matcher host = HOST.matcher(url);
    return url.substring(host.lookingAt() ? host.end() : 0)
        .replaceFirst("(?s)[?#].*", "")
        .replaceAll("^/+|(?:\\.git)?/*$", "");
  }

  private static String after(String start, String text) {
    return text.startsWith(start) ? text.substring(start.length()) : "";
  }

  private static String read(String path) {
    try {
      return FileStatus.of(path).isFile() ? RawText.of(RawFiles.read(path, MAX_SIZE)).strip() : "";
    } catch (IOException e) {
      return "";
    }
  }
}
