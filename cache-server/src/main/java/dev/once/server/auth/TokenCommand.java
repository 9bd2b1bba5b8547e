package dev.once.server.auth;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.once.core.text.Printable;
import dev.once.core.text.TextTable;
import dev.once.core.wire.Secrets;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code once token}. */
@Command(
    name = "token",
    description = "Make, list and revoke a server's tokens. A running server sees changes at once.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class TokenCommand {
  @Spec private CommandSpec spec;

  /** The option that all three have. */
  static final class Location {
    @Option(
        names = "--tokens",
        required = true,
        paramLabel = "FILE",
        description = "The server's file of tokens.")
    private Path file;
  }

  @Command(
      name = "add",
      description = "Make a token, and print its secret. Only a hash of it is kept.")
  void add(
      @Mixin Location tokens,
      @Option(
              names = "--role",
              required = true,
              paramLabel = "ROLE",
              description = "read, write, or admin, which may also purge.")
          String role,
      @Option(
              names = "--scope",
              paramLabel = "NAME",
              description =
                  "Read trusted results, but write only where this scope alone will look.")
          Optional<String> scope,
      @Option(
              names = "--namespace",
              paramLabel = "NAME",
              description = "Share nothing with other namespaces.")
          Optional<String> namespace,
      @Parameters(paramLabel = "LABEL", description = "What the token is for.") String label)
      throws IOException {
    // An unset variable in a script must not turn an untrusted token into a trusted one.
    if (scope.equals(Optional.of("")) || namespace.equals(Optional.of(""))) {
      throw misuse("add", "a scope or a namespace cannot be empty");
    }
    String secret = Token.newSecret();
    Token token;
    try {
      token =
          new Token(
              label,
              Secrets.hash(secret),
              TokenRole.parse(role),
              namespace.orElse(""),
              scope.orElse(""),
              LocalDate.now(ZoneOffset.UTC).toString(),
              false);
    } catch (IllegalArgumentException e) {
      throw misuse("add", String.valueOf(e.getMessage()));
    }
    TokenFile.edit(tokens.file, known -> Stream.concat(known.stream(), Stream.of(token)).toList());
    out().println(secret);
  }

  @Command(name = "list", description = "List the tokens, revoked ones too.")
  void list(
      @Mixin Location tokens,
      @Option(names = "--json", description = "Print one JSON array.") boolean json)
      throws IOException {
    List<Token> all = TokenFile.read(tokens.file);
    if (json) {
      ArrayNode rows = new ObjectMapper().createArrayNode();
      for (Token token : all) {
        rows.addObject()
            .put("id", token.id())
            .put("label", token.label())
            .put("role", token.role().label())
            .put("namespace", token.namespace())
            .put("scope", token.scope())
            .put("created", token.created())
            .put("revoked", token.revoked());
      }
      out().println(rows.toPrettyString());
      return;
    }
    TextTable table = new TextTable("ID", "ROLE", "NAMESPACE", "SCOPE", "CREATED", "LABEL");
    for (Token token : all) {
      table.add(
          token.id(),
          token.revoked() ? "revoked" : token.role().label(),
          token.namespace(),
          token.scope(),
          token.created(),
          token.label());
    }
    out().print(table);
  }

  @Command(
      name = "revoke",
      description = "Refuse a token from now on. What it wrote stays until once purge --token.")
  void revoke(
      @Mixin Location tokens,
      @Parameters(paramLabel = "TOKEN", description = "Its id or its label.") String name)
      throws IOException {
    List<Token> called =
        TokenFile.read(tokens.file).stream().filter(token -> token.isCalled(name)).toList();
    List<String> live = called.stream().filter(token -> !token.revoked()).map(Token::id).toList();
    if (called.isEmpty()) {
      // The name is not repeated, in case it is a secret.
      throw new IOException("no token in " + tokens.file + " has that id or label");
    } else if (live.size() > 1) {
      throw new IOException(
          "several tokens have that label; name one of " + String.join(", ", live));
    }
    TokenFile.edit(
        tokens.file,
        known ->
            known.stream()
                .map(token -> live.contains(token.id()) ? token.revoke() : token)
                .toList());
    out().println(live.isEmpty() ? "It was already revoked." : "Revoked " + live.get(0) + ".");
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }

  private CommandLine.ParameterException misuse(String command, String message) {
    return new CommandLine.ParameterException(
        requireNonNull(spec.subcommands().get(command)), Printable.of(message));
  }
}
