package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.files.FileView;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawText;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Replaces {@code @file} arguments with the words in those files. */
public final class ResponseFiles {
  private static final int MAX_FILES = 200;
  private static final int MAX_TOTAL_SIZE = 16 << 20;

  private final FileView files;
  private final Function<String, List<String>> splitter;
  private final List<String> expanded = new ArrayList<>();
  private int filesRead;
  private long totalSize;

  private ResponseFiles(FileView files, Function<String, List<String>> splitter) {
    this.files = files;
    this.splitter = splitter;
  }

  public static List<String> expand(List<String> arguments, FileView files) {
    return expand(arguments, files, ResponseFiles::split);
  }

  /** For a driver with its own quoting. */
  public static List<String> expand(
      List<String> arguments, FileView files, Function<String, List<String>> splitter) {
    ResponseFiles expansion = new ResponseFiles(files, splitter);
    expansion.append(arguments);
    return expansion.expanded;
  }

  private void append(List<String> arguments) {
    for (String argument : arguments) {
      if (!argument.startsWith("@")) {
        expanded.add(argument);
        continue;
      }
      String path = argument.substring(1);
      FileStatus status = files.type(path);
      totalSize += status.size();
      if (!status.isFile() || ++filesRead > MAX_FILES || totalSize > MAX_TOTAL_SIZE) {
        throw new Bypass(
            Reason.RESPONSE_FILE,
            path + (status.isFile() ? " is over a limit" : " is not a file"),
            status.type() == FileStatus.Type.SPECIAL ? Remedy.ORDINARY_INPUT : Remedy.NONE);
      }
      append(splitter.apply(RawText.of(files.file(path).read())));
    }
  }

  /** Splits a file into words, refusing what compilers or their versions read differently. */
  public static List<String> split(String text) {
    if (text.startsWith("\357\273\277")
        || text.chars().anyMatch(c -> c == 0 || c == '\f' || c == 0x0b)) {
      throw ambiguous("a byte-order mark or a control character");
    }
    List<String> words = new ArrayList<>();
    int at = 0;
    while (at < text.length()) {
      at = isSpace(text.charAt(at)) ? at + 1 : readWord(text, at, words);
    }
    return words;
  }

  private static int readWord(String text, int start, List<String> words) {
    StringBuilder word = new StringBuilder();
    char quote = 0;
    int at = start;
    while (at < text.length() && (quote != 0 || !isSpace(text.charAt(at)))) {
      char c = text.charAt(at++);
      if (c == '\\') {
        char escaped = at < text.length() ? text.charAt(at++) : '\n';
        if (escaped == '\n'
            || escaped == '\r'
            || quote == '\''
            || (quote == '"' && escaped != '"' && escaped != '\\')) {
          throw ambiguous("a backslash in quotes or at the end of a line");
        }
        word.append(escaped);
      } else if (c == quote) {
        quote = 0;
      } else if (quote == 0 && (c == '"' || c == '\'')) {
        quote = c;
      } else {
        word.append(c);
      }
    }
    if (quote != 0 || word.isEmpty()) {
      throw ambiguous("an open quote or an empty word");
    }
    words.add(word.toString());
    return at;
  }

  private static boolean isSpace(char c) {
    return c == ' ' || c == '\t' || c == '\n' || c == '\r';
  }

  private static Bypass ambiguous(String what) {
    return new Bypass(Reason.RESPONSE_FILE, "compilers differ over " + what, Remedy.PLAIN_WORDS);
  }
}
