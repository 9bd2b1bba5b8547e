package dev.once.tools.mutation;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.random.RandomGenerator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Text with a choice made in each of its slots. Changing one choice gives a near twin, which is
 * what a cache is likeliest to mistake for the first.
 */
record Wording(List<List<String>> slots, List<Integer> choices) {
  private static final ImmutableMap<String, String> TEMPLATES = Sections.of("templates.txt");
  private static final Pattern SLOT = Pattern.compile("\\{\\{(?!\\{)(.*?)}}");
  private static final Pattern BYTE = Pattern.compile("%([0-9a-f]{2})");

  static Wording fixed(String text) {
    return new Wording(List.of(List.of(text)), List.of(0));
  }

  /** The lines of a section of templates.txt. */
  static List<String> templates(String title) {
    return Objects.requireNonNull(TEMPLATES.get(title), title).lines().toList();
  }

  /** A template, in the notation that templates.txt explains. */
  static Wording of(String template, RandomGenerator random) {
    String text = template.replace("%N", Integer.toString(random.nextInt(1000, 10000)));
    List<List<String>> slots = new ArrayList<>();
    int done = 0;
    for (Matcher slot = SLOT.matcher(text); slot.find(); done = slot.end()) {
      slots.add(List.of(decode(text.substring(done, slot.start()))));
      String inside = slot.group(1);
      List<String> alternatives =
          inside.startsWith("$")
              ? templates(inside.substring(1))
              : Splitter.on('|').splitToList(inside);
      slots.add(alternatives.stream().map(Wording::decode).toList());
    }
    slots.add(List.of(decode(text.substring(done))));
    return new Wording(slots, slots.stream().map(slot -> random.nextInt(slot.size())).toList());
  }

  private static String decode(String text) {
    return BYTE.matcher(text)
        .replaceAll(
            code ->
                Matcher.quoteReplacement(Character.toString(Integer.parseInt(code.group(1), 16))));
  }

  /** The slots that have more than one choice. */
  List<Integer> open() {
    return IntStream.range(0, slots.size()).filter(i -> slots.get(i).size() > 1).boxed().toList();
  }

  Wording varied(int slot, RandomGenerator random) {
    List<Integer> others = new ArrayList<>(choices);
    int size = slots.get(slot).size();
    others.set(slot, (choices.get(slot) + random.nextInt(1, size)) % size);
    return new Wording(slots, others);
  }

  Wording between(String before, String after) {
    return fixed(before).then(this).then(fixed(after));
  }

  private Wording then(Wording next) {
    return new Wording(
        Stream.concat(slots.stream(), next.slots.stream()).toList(),
        Stream.concat(choices.stream(), next.choices.stream()).toList());
  }

  String text() {
    return IntStream.range(0, slots.size())
        .mapToObj(i -> slots.get(i).get(choices.get(i)))
        .collect(Collectors.joining());
  }
}
