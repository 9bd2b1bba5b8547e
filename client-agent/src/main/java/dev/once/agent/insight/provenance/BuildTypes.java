package dev.once.agent.insight.provenance;

import com.google.common.base.Ascii;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import java.util.List;
import java.util.regex.Pattern;

/** Tells the legs of a matrix apart, such as "gcc -O2" and "clang -g -fsanitize=address". */
public final class BuildTypes {
  private static final Pattern TELLING =
      Pattern.compile(
          "-O[0-4sgz]?|-Ofast|-g|-DNDEBUG|-m(?:32|64)|--coverage|-flto(?:=thin)?|-fsanitize=[a-z,-]{1,40}|-std=(?:c|gnu)(?:\\+\\+)?\\d\\w");
  private static final int MAX_LENGTH = 100;

  private BuildTypes() {}

  public static String of(List<String> command) {
    StringBuilder type = new StringBuilder(RawText.printable(PathNames.baseName(command.get(0))));
    for (String word : command) {
      if (word.length() > 1
          && "OgDm-fs".indexOf(word.charAt(1)) >= 0
          && TELLING.matcher(word).matches()) {
        type.append(' ').append(word);
      }
    }
    return Ascii.truncate(type, MAX_LENGTH, "...");
  }
}
