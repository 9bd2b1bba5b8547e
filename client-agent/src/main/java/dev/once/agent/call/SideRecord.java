package dev.once.agent.call;

import com.google.protobuf.ByteString;
import dev.once.core.store.Key;
import java.util.List;

/**
 * The kinds of thing that Once keeps besides results. Any of them may be lost, at the cost of time
 * or of an explanation. The purpose is hashed into each key, and its number changes with the
 * format.
 */
public enum SideRecord {
  /** What a scan looked at and found, which spares the next agent that scan. */
  SCAN_HINT("scan hint 3", Sharing.FETCHED_AHEAD),
  /** The same for a unit with few headers, in case they are rewritten with the same bytes. */
  SMALL_SCAN_HINT("small scan hint 3", Sharing.LOCAL),
  /** What a compiler has answered to {@code __has_builtin} and the like. */
  COMPILER_ANSWERS("answers 1", Sharing.PRIVATE),
  /** What the last runs of a traced call looked at. */
  INPUT_LISTS("input lists 1", Sharing.FETCHED_AHEAD),
  /** The keys that a build used, in order. It is kept on the remote alone. */
  BUILD_KEYS("build keys 1", Sharing.PRIVATE),
  /** Tells that a unit with this guess at its code key has been compiled. */
  CODE_KEY_GUESS("guess 1", Sharing.ON_DEMAND),
  /** Tells that an audit has found this automatic PCH wrong. */
  RETIRED_PCH("retired pch", Sharing.ON_DEMAND),
  /** Who is making an automatic PCH, what it saves, or a unit that it does not serve. */
  PCH_NOTE("pch note 1", Sharing.ON_DEMAND),
  /** The names of a unit's hidden inputs, so that its next hit needs no preprocessor. */
  HIDDEN_INPUTS("hidden inputs 2", Sharing.LOCAL),
  /** The key that a PCH of GCC's was made under. */
  PCH_ORIGIN("origin 3", Sharing.LOCAL),
  /**
   * A source's last few snapshots in each configuration. A Once server keeps its own, under the
   * same key.
   */
  SNAPSHOTS("unit 2", Sharing.LOCAL),
  /** What was hashed into a key, as {@code once explain --inputs} prints it. */
  KEY_INPUTS("key inputs 1", Sharing.LOCAL);

  /** Who else gets a record. */
  public enum Sharing {
    /** Nobody. */
    LOCAL,
    /** Whoever asks the remote for it. */
    ON_DEMAND,
    /** The same, and the next build's agents fetch it ahead. */
    FETCHED_AHEAD,
    /**
     * The same, but it may quote a value that its name does not rest on. So its key rests on the
     * writer's credentials too, unless {@code share_keys} is set.
     */
    PRIVATE
  }

  private final String purpose;
  public final Sharing sharing;

  SideRecord(String purpose, Sharing sharing) {
    this.purpose = "once " + purpose;
    this.sharing = sharing;
  }

  /** These help only to use the results that are there, or to avoid a wrong one. */
  public boolean isKeptWhenReadOnly() {
    return this == RETIRED_PCH || this == HIDDEN_INPUTS || this == PCH_ORIGIN;
  }

  public Key key(ByteString name) {
    return key(name, List.of());
  }

  /**
   * A remote gives an entry to any reader who knows its key, and only these secrets lead to this
   * one.
   */
  public Key key(ByteString name, List<String> secrets) {
    Hasher key = new Hasher(purpose).add(name);
    secrets.forEach(key::add);
    return new Key(key.finish());
  }
}
