package dev.once.server.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.store.Micros;
import dev.once.core.store.StoreException;
import dev.once.core.wire.Names;
import dev.once.core.wire.Secrets;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Turns a call's credentials into what it may do. */
public final class Authenticator {
  private final Optional<Tokens> tokens;

  private volatile Optional<Supplier<NodeIdentity>> node = Optional.empty();

  /** A node's id, and the secret of its cluster. */
  public record NodeIdentity(String id, String secret) {}

  /** From now on, admits the other nodes of a cluster. */
  public void joinCluster(Supplier<NodeIdentity> identity) {
    node = Optional.of(identity);
  }

  /** Admits another node, which names the one that it means to reach. */
  public Caller admitNode(String authorization, String wantedId) throws StoreException {
    NodeIdentity self =
        node.orElseThrow(() -> unauthenticated("this server is in no cluster")).get();
    if (self.secret().isEmpty()
        || !MessageDigest.isEqual(
            self.secret().getBytes(UTF_8), secretIn(authorization).getBytes(UTF_8))) {
      throw unauthenticated("that is not the secret of this node's cluster");
    }
    if (!self.id().equals(wantedId)) {
      throw new StoreException(
          StoreException.Kind.BUSY, "this address now belongs to the node " + self.id());
    }
    return Caller.NODE;
  }

  /** With no tokens, everyone may do everything. */
  public Authenticator(Optional<Tokens> tokens) {
    this.tokens = tokens;
  }

  /** Takes the values of the headers "authorization" and "once-namespace", or else empty text. */
  public Caller admit(String authorization, String namespace) throws StoreException {
    if (!Names.isValid(namespace)) {
      throw new StoreException(StoreException.Kind.FORBIDDEN, "a namespace has " + Names.ALLOWED);
    }
    if (tokens.isEmpty()) {
      return new Caller("", "", TokenRole.ADMIN, namespace, "", Micros.now(), () -> {});
    }
    String secret = secretIn(authorization);
    if (secret.isEmpty()) {
      throw unauthenticated("this server needs a token");
    }
    Token token = inForce(Secrets.hash(secret));
    boolean mayChoose = mayChoose(token);
    if (!mayChoose && !namespace.isEmpty() && !namespace.equals(token.namespace())) {
      throw new StoreException(
          StoreException.Kind.FORBIDDEN,
          "the token " + token.id() + " is not for the namespace " + namespace);
    }
    return new Caller(
        token.id(),
        token.label(),
        token.role(),
        mayChoose ? namespace : token.namespace(),
        token.scope(),
        Micros.now(),
        () -> checkUnchanged(token));
  }

  private static boolean mayChoose(Token token) {
    return token.role() == TokenRole.ADMIN && token.namespace().isEmpty();
  }

  /** Whether the caller could have asked for any namespace. */
  public boolean mayChooseNamespace(Caller caller) {
    return tokens
        .map(
            known ->
                known.all().stream()
                    .anyMatch(token -> token.id().equals(caller.id()) && mayChoose(token)))
        .orElse(true);
  }

  private Token inForce(String hash) throws StoreException {
    Token token =
        tokens
            .flatMap(known -> known.find(hash))
            .orElseThrow(() -> unauthenticated("the token is not known to this server"));
    if (token.revoked()) {
      throw unauthenticated("the token " + token.id() + " has been revoked");
    }
    return token;
  }

  private void checkUnchanged(Token admitted) throws StoreException {
    Token now = inForce(admitted.sha256());
    if (now.role().compareTo(admitted.role()) < 0
        || !now.namespace().equals(admitted.namespace())
        || !now.scope().equals(admitted.scope())) {
      throw unauthenticated("the token " + now.id() + " was changed during the call");
    }
  }

  /** The labels, by id, of the tokens whose use the caller may see. */
  public Map<String, String> labelsFor(Caller caller) {
    return tokens.stream()
        .flatMap(known -> known.all().stream())
        .filter(
            token ->
                token.id().equals(caller.id())
                    || (caller.may(TokenRole.ADMIN) && caller.oversees(token.namespace())))
        .collect(Collectors.toMap(Token::id, Token::label));
  }

  /** An id stands for itself, since its token may have been deleted from the file. */
  public List<String> idsOf(String idOrLabel) {
    List<String> ids =
        tokens.stream().flatMap(known -> known.called(idOrLabel).stream()).map(Token::id).toList();
    return ids.isEmpty() && idOrLabel.matches("[0-9a-f]{12}") ? List.of(idOrLabel) : ids;
  }

  /** With Basic credentials the secret is the password, and any user name will do. */
  private static String secretIn(String authorization) {
    String[] words = authorization.strip().split(" +", 2);
    if (words.length == 2 && words[0].equalsIgnoreCase("Bearer")) {
      return words[1];
    }
    if (words.length < 2 || !words[0].equalsIgnoreCase("Basic")) {
      return "";
    }
    try {
      String pair = new String(Base64.getDecoder().decode(words[1]), UTF_8);
      return pair.substring(pair.indexOf(':') + 1);
    } catch (IllegalArgumentException notBase64) {
      return "";
    }
  }

  private static StoreException unauthenticated(String message) {
    return new StoreException(StoreException.Kind.UNAUTHENTICATED, message);
  }
}
