package dev.once.server.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.once.core.text.Printable;
import dev.once.core.text.SmallFiles;
import dev.once.core.text.Toml;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;

/** The TOML file of tokens. It holds no secret. */
final class TokenFile {
  private static final int MAX_SIZE = 16 << 20;
  private static final List<String> FIELDS =
      List.of("label", "sha256", "role", "namespace", "scope", "created", "revoked");

  private TokenFile() {}

  /** Any fault rejects the file: a misspelt "scope" would otherwise make a token trusted. */
  static List<Token> read(Path file) throws IOException {
    JsonNode root = Toml.read(file, MAX_SIZE);
    if (root.size() != (root.path("token").isArray() ? 1 : 0)) {
      throw new IOException(
          file + ": it may hold only [[token]] tables; once token add makes them");
    }
    Map<String, Token> tokens = new LinkedHashMap<>();
    for (JsonNode table : root.path("token")) {
      try {
        Token token = parse(table);
        if (tokens.containsKey(token.id())) {
          throw new IllegalArgumentException("an earlier token has the same sha256");
        }
        tokens.put(token.id(), token);
      } catch (IllegalArgumentException e) {
        throw new IOException(
            file
                + ": token "
                + (tokens.size() + 1)
                + ": "
                + Printable.of(String.valueOf(e.getMessage())),
            e);
      }
    }
    return List.copyOf(tokens.values());
  }

  private static Token parse(JsonNode table) {
    for (Map.Entry<String, JsonNode> field : table.properties()) {
      boolean isSwitch = field.getKey().equals("revoked");
      if (!FIELDS.contains(field.getKey())) {
        throw new IllegalArgumentException(
            "\"" + field.getKey() + "\" is none of " + String.join(", ", FIELDS));
      } else if (isSwitch ? !field.getValue().isBoolean() : !field.getValue().isTextual()) {
        throw new IllegalArgumentException(
            field.getKey() + (isSwitch ? " must be true or false" : " must be text in quotes"));
      }
    }
    return new Token(
        table.path("label").asText(),
        table.path("sha256").asText().toLowerCase(Locale.ROOT),
        TokenRole.parse(table.path("role").asText()),
        table.path("namespace").asText(),
        table.path("scope").asText(),
        table.path("created").asText(),
        table.path("revoked").asBoolean());
  }

  /** Changes the list, one process at a time. */
  static void edit(Path file, UnaryOperator<List<Token>> change) throws IOException {
    try (FileChannel lock = openLock(file)) {
      lock.lock();
      List<Token> tokens = Files.exists(file) ? read(file) : List.of();
      SmallFiles.replace(file, format(change.apply(tokens)).getBytes(UTF_8));
    }
  }

  private static FileChannel openLock(Path file) throws IOException {
    try {
      return FileChannel.open(
          file.resolveSibling(file.getFileName() + ".lock"),
          StandardOpenOption.CREATE,
          StandardOpenOption.WRITE);
    } catch (IOException e) {
      throw new IOException("cannot write beside " + file + ": " + SmallFiles.cause(e), e);
    }
  }

  private static String format(List<Token> tokens) {
    StringBuilder text =
        new StringBuilder("# Written by \"once token\", which keeps no other comment.\n");
    for (Token token : tokens) {
      text.append("\n[[token]]\n")
          .append(line("label", token.label()))
          .append(line("sha256", token.sha256()))
          .append(line("role", token.role().label()))
          .append(line("namespace", token.namespace()))
          .append(line("scope", token.scope()))
          .append(line("created", token.created()))
          .append(token.revoked() ? "revoked = true\n" : "");
    }
    return text.toString();
  }

  private static String line(String name, String value) {
    return value.isEmpty() ? "" : name + " = " + Toml.quote(value) + "\n";
  }
}
