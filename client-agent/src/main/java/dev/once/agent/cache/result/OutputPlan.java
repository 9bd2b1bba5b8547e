package dev.once.agent.cache.result;

import dev.once.agent.family.Depfile;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.PrimaryOutput;
import dev.once.agent.key.Root;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Role;
import dev.once.server.store.InvalidContentException;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * All that is needed to put a result in place, or to gather one.
 *
 * @param roots the longest first
 * @param source an absolute path
 */
public record OutputPlan(Outputs outputs, List<Root> roots, String source) {
  /** In a stored depfile, this and a root's tag stand for the root's path. */
  private static final String PLACEHOLDER = "\1";

  private static final List<String> TARGET_PLACEHOLDER = List.of(PLACEHOLDER + "T");

  public Map<Role, Destination> destinations() {
    return outputs.destinations();
  }

  public PrimaryOutput primary() {
    return outputs.primary();
  }

  /** A depfile that the compiler listed for another target, as it would have written it here. */
  public byte[] retarget(Depfile listed) {
    return RawText.bytes(
        listed.withTarget(target().orElseThrow()).format(outputs.depfileWrapping()));
  }

  private Optional<String> target() {
    return outputs.depfileTarget().rewritten();
  }

  /** Takes the target and the checkout's paths out of a depfile. */
  byte[] storableDepfile(byte[] written) throws IOException {
    String text = RawText.of(written);
    Depfile depfile = parse(text);
    if (text.contains(PLACEHOLDER)
        || target().filter(name -> !depfile.targets().equals(List.of(name))).isPresent()) {
      throw new IOException("the depfile is not as expected");
    }
    List<String> targets = target().isPresent() ? TARGET_PLACEHOLDER : depfile.targets();
    return RawText.bytes(
        depfile.map(targets, this::withPlaceholder).format(outputs.depfileWrapping()));
  }

  byte[] deliverableDepfile(byte[] stored) throws IOException {
    Depfile depfile = parse(RawText.of(stored));
    String text =
        depfile
            .map(target().map(List::of).orElse(depfile.targets()), this::withPath)
            .format(outputs.depfileWrapping());
    if (text.contains(PLACEHOLDER)) {
      throw new InvalidContentException("the depfile names an unknown root");
    }
    return RawText.bytes(text);
  }

  private static Depfile parse(String text) throws InvalidContentException {
    return Depfile.parse(text)
        .orElseThrow(() -> new InvalidContentException("the depfile is malformed"));
  }

  private String withPlaceholder(String word) {
    for (Root root : roots) {
      String escaped = Depfile.escape(root.path());
      if (PathNames.isWithin(word, escaped)) {
        return PLACEHOLDER + root.tag() + word.substring(escaped.length());
      }
    }
    return word;
  }

  private String withPath(String word) {
    if (word.startsWith(PLACEHOLDER)) {
      for (Root root : roots) {
        if (word.length() > 1 && word.charAt(1) == root.tag()) {
          return Depfile.escape(root.path()) + word.substring(2);
        }
      }
    }
    return word;
  }
}
