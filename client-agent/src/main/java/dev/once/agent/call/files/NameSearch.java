package dev.once.agent.call.files;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.base.Splitter;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Sets;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.os.Descriptor;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Finds out which names occur in a file, and remembers that for as long as its content lasts. */
public final class NameSearch {
  /** How a name must stand in a file. */
  public enum Form {
    /** Anywhere, since some languages do not mark the end of a string. */
    BYTES,
    /** As a C string, or as the end of one, which a linker may share. */
    C_STRING,
    /** As a word, or with a word that is its start up to an underscore, as in {@code ^CI_}. */
    WORD
  }

  private record Subject(ByteString digest, Form form) {}

  private static final int BLOCK = 1 << 16;
  private static final Splitter WORDS = Splitter.onPattern("\\W+");

  /** A shell's commands that print every variable. */
  private static final Pattern LISTS_ALL =
      Pattern.compile(
          "(?m)^[^#\\n]*?(?<![\\w$.-])((print)?env( +-0)?|set|export( +-p)?|declare +-[px]+)[ \\t]*($|[|;)`>&])");

  private final Cache<Subject, Map<String, Boolean>> known =
      Caffeine.newBuilder().maximumSize(512).executor(Runnable::run).build();

  /** Throws {@link Bypass} if the file is no longer as it was. */
  public List<String> find(Collection<String> names, InputFile file, Form form) {
    Map<String, Boolean> answers =
        known.get(new Subject(file.digest(), form), unused -> new HashMap<>());
    // The first calls of a build all come at once, and a compiler is hundreds of megabytes.
    synchronized (answers) {
      List<String> open = names.stream().filter(name -> !answers.containsKey(name)).toList();
      if (!open.isEmpty()) {
        Set<String> found = search(open, file, form);
        open.forEach(name -> answers.put(name, found.contains(name)));
      }
      return names.stream().filter(name -> answers.getOrDefault(name, true)).toList();
    }
  }

  /** Whether each text is somewhere in the file, which may be far larger than the heap. */
  public static boolean hasAll(InputFile file, List<String> texts) {
    return search(texts, file, Form.BYTES).containsAll(texts);
  }

  private static Set<String> search(List<String> names, InputFile file, Form form) {
    if (form == Form.WORD) {
      return asWords(names, RawText.of(file.read()));
    }
    try (Descriptor opened = RawFiles.open(file.path());
        InputStream in = form == Form.C_STRING ? ElfData.of(opened.alias()).openStream() : opened) {
      Set<String> found = asBytes(names, form == Form.C_STRING ? "\0" : "", in);
      if (!FileStatus.of(file.path()).equals(file.status())) {
        throw new IOException("changed while it was read");
      }
      return found;
    } catch (IOException e) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, file.path() + ": " + e.getMessage());
    }
  }

  static Set<String> asWords(List<String> names, String text) {
    if (LISTS_ALL.matcher(text).find()) {
      return Set.copyOf(names);
    }
    Set<String> words = Sets.newHashSet(WORDS.split(text.replace("\\\n", "")));
    return names.stream()
        .filter(
            name ->
                words.contains(name)
                    || (name.equals("HOME") && text.contains("~"))
                    || (!name.matches("\\w+") && text.contains(name))
                    || IntStream.range(1, name.length())
                        .anyMatch(
                            at ->
                                name.charAt(at) == '_'
                                    && words.contains(name.substring(0, at + 1))))
        .collect(Collectors.toSet());
  }

  /** One pass serves all names: a table of their last three bytes rules out nearly every place. */
  static Set<String> asBytes(List<String> names, String end, InputStream in) throws IOException {
    Set<String> found = new HashSet<>();
    ListMultimap<Integer, String> byTail = ArrayListMultimap.create();
    boolean[] isTail = new boolean[1 << 16];
    int longest = 3;
    for (String name : names) {
      String sought = name + end;
      if (sought.length() < 3) {
        // Any program holds so few bytes by chance.
        found.add(name);
      } else {
        int tail = sought.chars().reduce(0, NameSearch::roll);
        byTail.put(tail, name);
        isTail[slotOf(tail)] = true;
        longest = Math.max(longest, sought.length());
      }
    }
    byte[] block = new byte[longest + BLOCK];
    for (int size; (size = in.readNBytes(block, longest, BLOCK)) > 0; ) {
      for (int at = longest; (at = nextTail(block, at, longest + size, isTail)) >= 0; at++) {
        for (String name :
            byTail.get(roll(roll(block[at - 2] & 0xff, block[at - 1] & 0xff), block[at] & 0xff))) {
          if (endsAt(block, at + 1 - end.length(), name)) {
            found.add(name);
          }
        }
      }
      System.arraycopy(block, size, block, 0, longest);
    }
    return found;
  }

  /** Where the next one ends, or -1. {@code agent.jit} names it, since it reads every byte. */
  private static int nextTail(byte[] block, int from, int to, boolean[] isTail) {
    int tail = roll(block[from - 2] & 0xff, block[from - 1] & 0xff);
    for (int at = from; at < to; at++) {
      tail = roll(tail, block[at] & 0xff);
      if (isTail[slotOf(tail)]) {
        return at;
      }
    }
    return -1;
  }

  private static int roll(int tail, int next) {
    return (tail << 8 | next) & 0xffffff;
  }

  private static int slotOf(int tail) {
    return (tail * 0x9e3779b1) >>> 16;
  }

  private static boolean endsAt(byte[] block, int end, String name) {
    int index = name.length() - 1;
    while (index >= 0 && (block[end - name.length() + index] & 0xff) == name.charAt(index)) {
      index--;
    }
    return index < 0;
  }
}
