package dev.once.agent.cache.result;

import dev.once.agent.family.Depfile;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.PrimaryOutput;
import dev.once.agent.family.Stamps;
import dev.once.agent.key.CallerNames;
import dev.once.agent.key.Places;
import dev.once.agent.key.Roots;
import dev.once.agent.os.RawText;
import dev.once.core.store.InvalidContentException;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * All that is needed to put a result in place, or to gather one.
 *
 * @param roots those that the keys mention
 * @param source an absolute path
 * @param callerNames present if the command is a relative one, and not the caller's own
 */
public record OutputPlan(
    Outputs outputs, Roots roots, String source, Optional<CallerNames> callerNames) {
  private static final String PLACEHOLDER = Roots.PLACEHOLDER;
  private static final List<String> TARGET_PLACEHOLDER = List.of(PLACEHOLDER + "T");

  public OutputPlan(Outputs outputs, Roots roots, String source) {
    this(outputs, roots, source, Optional.empty());
  }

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

  Optional<Stamps> stampsOf(Role role) {
    return Optional.ofNullable(outputs.adaptations().stamps().get(role));
  }

  boolean isRooted(Role role) {
    return outputs.adaptations().rooted().contains(role);
  }

  /** Whether it has a compiler's diagnostics. */
  boolean hasPlaces(Role role) {
    return role == Role.ROLE_STDERR && outputs.adaptations().hasPlaces();
  }

  /** Whether the output is a text that is stored without the checkout's paths. */
  boolean isRewritten(Role role) {
    return role == Role.ROLE_DEPFILE || isRooted(role) || hasPlaces(role);
  }

  /** An output as it is stored, which is without the paths of the checkout. */
  public byte[] storable(Role role, byte[] written) throws IOException {
    if (hasPlaces(role)) {
      return RawText.bytes(Places.portable(RawText.of(written), roots));
    }
    if (!isRooted(role)) {
      return role == Role.ROLE_DEPFILE ? storableDepfile(written) : written;
    }
    String text = RawText.of(written);
    if (text.contains(PLACEHOLDER)) {
      throw new IOException("its text has a control character");
    }
    return RawText.bytes(roots.portableText(text));
  }

  /**
   * Gives an output of the compiler the names that the caller's own command would have put there.
   */
  public byte[] forCaller(Role role, byte[] written) {
    if (callerNames.isEmpty() || (role != Role.ROLE_DEPFILE && !hasPlaces(role))) {
      return written;
    }
    String text = RawText.of(written);
    return RawText.bytes(
        hasPlaces(role)
            ? callerNames.get().inDiagnostics(text)
            : Depfile.parse(text)
                .map(
                    depfile ->
                        callerNames.get().inDepfile(depfile).format(outputs.depfileWrapping()))
                .orElse(text));
  }

  byte[] deliverable(Role role, byte[] stored) throws IOException {
    if (!isRooted(role) && !hasPlaces(role)) {
      return deliverableDepfile(stored);
    }
    String text = RawText.of(stored);
    return forCaller(
        role,
        RawText.bytes(
            (hasPlaces(role) ? Places.restore(text, roots) : roots.restore(text))
                .orElseThrow(() -> new InvalidContentException("the text names an unknown root"))));
  }

  /** Takes the target and the checkout's paths out of a depfile. */
  private byte[] storableDepfile(byte[] written) throws IOException {
    String text = RawText.of(written);
    Depfile depfile = parse(text);
    if (text.contains(PLACEHOLDER)
        || target().filter(name -> !depfile.targets().equals(List.of(name))).isPresent()) {
      throw new IOException("the depfile is not as expected");
    }
    List<String> targets = target().isPresent() ? TARGET_PLACEHOLDER : depfile.targets();
    return RawText.bytes(
        depfile
            .map(targets, roots.spelt(Depfile::escape)::portable)
            .format(outputs.depfileWrapping()));
  }

  private byte[] deliverableDepfile(byte[] stored) throws IOException {
    Depfile depfile = parse(RawText.of(stored));
    Roots escaped = roots.spelt(Depfile::escape);
    Depfile restored =
        depfile.map(
            target().map(List::of).orElse(depfile.targets()),
            word -> escaped.restore(word).orElse(word));
    String text =
        callerNames
            .map(names -> names.inDepfile(restored))
            .orElse(restored)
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
}
