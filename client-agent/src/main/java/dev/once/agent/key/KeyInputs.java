package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.command.Option;
import dev.once.agent.os.RawText;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One part of what a key is made from. Keys, explanations and {@code once explain --inputs} all
 * read these, so what is keyed is listed in one place: where it is added.
 *
 * @param roots the tags of the roots that its paths lie in
 * @param list empty if only the digest is known, as from a hint
 */
public record KeyInputs(String title, ByteString digest, String roots, List<KeyInput> list) {
  public static final String NOT_LISTED = " [from a hint, so not listed]";

  private static final Pattern SEPARATE = Pattern.compile("-[a-z-]+[a-z]");

  /** Enough to tell two apart by eye, in bytes. */
  private static final int SHOWN = 8;

  boolean mention(Root root) {
    return roots.indexOf(root.tag()) >= 0;
  }

  /** A line for the part, and one for each input. What is in square brackets is not hashed. */
  public Stream<String> lines() {
    String head = title + ":" + (list.stream().anyMatch(KeyInput::isSecret) ? "" : shown(digest));
    return Stream.concat(
        Stream.of(list.isEmpty() && title.equals(ScanSummary.FILES) ? head + NOT_LISTED : head),
        list.stream()
            .filter(input -> input.isHashed() || !input.spelling().isEmpty())
            .map(KeyInputs::lineOf));
  }

  private static String lineOf(KeyInput input) {
    // As they are usually typed, however they were.
    boolean joined =
        input.label().equals(KeyInput.OPTION) && !SEPARATE.matcher(input.name()).matches();
    List<String> all = input.words();
    String words =
        (all.size() == 1 ? all.get(0) : String.join(joined ? "" : " ", all)).stripTrailing();
    StringBuilder line = new StringBuilder(64 + words.length()).append("  ").append(input.label());
    if (!words.isEmpty()) {
      line.append(' ').append(words);
    }
    line.append(input.isSecret() ? " [value not shown]" : shown(input.digest()));
    if (all.isEmpty() && !input.spelling().isEmpty()) {
      line.append(" [").append(input.spelling()).append(']');
    }
    return RawText.printable(Roots.named(line.toString()));
  }

  private static String shown(ByteString digest) {
    return digest.isEmpty()
        ? ""
        : " " + HexFormat.of().formatHex(digest.toByteArray(), 0, Math.min(SHOWN, digest.size()));
  }

  static Builder titled(String title) {
    return new Builder(title);
  }

  /** Takes inputs in the order in which they are hashed. */
  static final class Builder {
    private final String title;
    private final List<KeyInput> list = new ArrayList<>();

    private Builder(String title) {
      this.title = title;
    }

    Builder add(KeyInput input) {
      list.add(input);
      return this;
    }

    Builder add(String label, List<String> words) {
      return add(new KeyInput(label, List.copyOf(words), ByteString.EMPTY, "", 0));
    }

    Builder add(String label, String... words) {
      return add(label, List.of(words));
    }

    Builder add(String label, ByteString digest, String... words) {
      return add(new KeyInput(label, List.of(words), digest, "", 0));
    }

    Builder addIf(boolean condition, String label) {
      return condition ? add(label, "") : this;
    }

    Builder addEach(String label, Iterable<String> words) {
      words.forEach(word -> add(label, word));
      return this;
    }

    /** Its name is not hashed. */
    Builder addNamed(String label, ByteString digest, String name) {
      return add(new KeyInput(label, List.of(), digest, name, 0));
    }

    /** Only its name is kept, under a label that {@link KeyInput#isSecret} knows. */
    Builder addSecret(String label, String assignment) {
      return add(
          label,
          new Hasher("variable").add(assignment).finish(),
          assignment.substring(0, assignment.indexOf('=')));
    }

    /** The value is the option's, as it is keyed. */
    Builder addOption(Option option, String value) {
      String spelling = String.join(" ", option.wordsWith(value));
      return add(
          new KeyInput(
              KeyInput.OPTION, List.of(option.name(), value), ByteString.EMPTY, spelling, 0));
    }

    /** For what reaches the key in another way, but explains a miss better. It is not hashed. */
    Builder remark(String label, List<String> spellings) {
      spellings.forEach(spelling -> addNamed(label, ByteString.EMPTY, spelling));
      return this;
    }

    KeyInputs build() {
      Hasher hasher = new Hasher(title);
      StringBuilder roots = new StringBuilder();
      for (KeyInput input : list) {
        if (input.isHashed()) {
          hasher.add(input.label()).add(input.words()).add(input.digest());
        }
        for (String word : input.words()) {
          if (word.length() > 1
              && word.startsWith(Roots.PLACEHOLDER)
              && roots.indexOf(word.substring(1, 2)) < 0) {
            roots.append(word.charAt(1));
          }
        }
      }
      return new KeyInputs(title, hasher.finish(), roots.toString(), List.copyOf(list));
    }
  }
}
