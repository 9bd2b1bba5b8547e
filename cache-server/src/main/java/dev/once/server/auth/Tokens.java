package dev.once.server.auth;

import static java.util.Objects.requireNonNull;

import dev.once.core.text.Log;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The tokens in force. The file's status is checked on each call, so a change applies at once. */
public final class Tokens {
  /** A file this new may change again without its time changing. */
  private static final long UNSETTLED_MILLIS = 50;

  private record Loaded(List<Object> version, Map<String, Token> byHash, boolean valid) {}

  private final Path file;
  private final Log log;
  private volatile Loaded loaded;

  public Tokens(Path file, Log log) throws IOException {
    this.file = file;
    this.log = log;
    loaded = new Loaded(version(), read(), true);
  }

  Optional<Token> find(String hash) {
    return Optional.ofNullable(current().byHash().get(hash));
  }

  Collection<Token> all() {
    return current().byHash().values();
  }

  /** Revoked ones too. */
  List<Token> called(String idOrLabel) {
    return current().byHash().values().stream().filter(token -> token.isCalled(idOrLabel)).toList();
  }

  /** False while the file cannot be read, and its last good content stays in force. */
  public boolean isCurrent() {
    return current().valid();
  }

  private Loaded current() {
    Loaded known = loaded;
    return known.version().equals(version()) ? known : reload();
  }

  private synchronized Loaded reload() {
    List<Object> version = version();
    Loaded known = loaded;
    if (known.version().equals(version)) {
      return known;
    }
    try {
      known = new Loaded(version, read(), true);
      if (!loaded.valid() || !known.byHash().equals(loaded.byHash())) {
        log.info("reloaded the tokens in " + file);
      }
    } catch (IOException e) {
      known = new Loaded(version, known.byHash(), false);
      log.warnSparingly("tokens", e.getMessage() + "; the earlier tokens stay in force");
    }
    loaded = known;
    return known;
  }

  private Map<String, Token> read() throws IOException {
    return TokenFile.read(file).stream().collect(Collectors.toMap(Token::sha256, token -> token));
  }

  private List<Object> version() {
    try {
      Map<String, Object> status = Files.readAttributes(file, "unix:ino,size,ctime");
      long changed = ((FileTime) requireNonNull(status.get("ctime"))).toMillis();
      boolean settled = Math.abs(System.currentTimeMillis() - changed) > UNSETTLED_MILLIS;
      return List.of(settled ? status : new Object());
    } catch (IOException e) {
      return List.of();
    }
  }
}
