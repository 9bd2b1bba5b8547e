package dev.once.agent.key;

import com.google.protobuf.ByteString;
import java.util.List;

/**
 * One thing that is hashed into a key: its label, its words and its digest. The rest only helps to
 * explain a miss. One with neither words nor a digest is not hashed at all.
 *
 * @param words raw, with portable paths
 * @param spelling what people call it, such as an option as it was typed
 * @param parent for a file, the position among the files of the one that included it
 * @param tokens for a file whose comments cannot cause a miss, a checksum of the rest; otherwise 0
 */
public record KeyInput(
    String label, List<String> words, ByteString digest, String spelling, int parent, int tokens) {
  // The labels that an explanation knows. Under any other, it can name only the label.
  public static final String COMPILER = "compiler";
  public static final String DRIVER = "driver passes";
  public static final String OPTION = "option";
  public static final String VARIABLE = "variable";
  public static final String DEBUG = "debug information";
  public static final String EPOCH = "epoch";
  public static final String SOURCE = "source";
  public static final String FILE = "file";
  public static final String HAS_INCLUDE = "__has_include finds";
  public static final String ROOT = "root";
  public static final String DIRECTORY = "working directory";
  public static final String DEBUG_PATHS = "in debug information";
  public static final String PCH = "precompiled header";
  public static final String DATA_FILE = "data file";
  public static final String DATE = "date";
  public static final String MODULE = "module";
  public static final String OFFLOADING = "offloading";
  public static final String TRACED_FILE = "traced file";
  public static final String TRACED_VARIABLE = "traced variable";
  public static final String WRAPPER_VARIABLE = "wrapper's variable";

  // The words that may follow a file's path.
  public static final String KEPT_OUT = "(kept out)";
  public static final String LIKE_EARLIER = "(like an earlier one)";

  KeyInput(String label, List<String> words, ByteString digest, String spelling, int parent) {
    this(label, words, digest, spelling, parent, 0);
  }

  boolean isHashed() {
    return !words.isEmpty() || !digest.isEmpty();
  }

  /** Such a variable may be any at all, and even its digest would confirm a guess of its value. */
  boolean isSecret() {
    return label.equals(TRACED_VARIABLE) || label.equals(WRAPPER_VARIABLE);
  }

  /** What it is an input of, among those with its label. */
  public String name() {
    return words.isEmpty() ? spelling : words.get(0);
  }
}
