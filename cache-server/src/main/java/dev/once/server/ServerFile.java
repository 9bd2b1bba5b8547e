package dev.once.server;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.once.core.text.Printable;
import dev.once.core.text.Toml;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

/** Reads the server's TOML file, whose keys are the options' names. */
final class ServerFile {
  private static final int MAX_SIZE = 1 << 16;

  private ServerFile() {}

  /** The file's options, with the flags laid over them. */
  static ServerOptions read(Path file, CommandLine.ParseResult flags) throws IOException {
    ServerOptions options = new ServerOptions();
    CommandLine parser =
        new CommandLine(options).setExpandAtFiles(false).setOverwrittenOptionsAllowed(true);
    Map<String, OptionSpec> known = new TreeMap<>();
    parser
        .getCommandSpec()
        .options()
        .forEach(option -> known.put(option.longestName().substring(2).replace('-', '_'), option));
    known.remove("config");
    List<String> words = new ArrayList<>();
    for (Map.Entry<String, JsonNode> field : Toml.read(file, MAX_SIZE).properties()) {
      OptionSpec option = known.get(field.getKey().replace('-', '_'));
      // A misspelt "tokens" must not leave the server open.
      if (option == null) {
        throw new IOException(
            "%s: \"%s\" is none of %s"
                .formatted(file, Printable.of(field.getKey()), String.join(", ", known.keySet())));
      }
      List<String> values = Toml.items(field.getValue()).orElse(List.of());
      if (values.isEmpty()
          || values.stream().anyMatch(value -> value.isEmpty() || value.contains("\0"))) {
        throw new IOException(file + ": " + field.getKey() + " needs a value");
      } else if (values.size() > 1 && !option.isMultiValue()) {
        throw new IOException(file + ": " + field.getKey() + " takes one value, and not a list");
      }
      for (String value : values) {
        words.add(
            option.longestName()
                + "="
                + (option.type() == Path.class ? file.resolveSibling(value) : value));
      }
    }
    try {
      parser.parseArgs(words.toArray(String[]::new));
    } catch (CommandLine.ParameterException e) {
      throw new IOException(file + ": " + Printable.of(String.valueOf(e.getMessage())), e);
    }
    for (OptionSpec flag : flags.matchedOptions()) {
      requireNonNull(parser.getCommandSpec().findOption(flag.longestName()))
          .setValue(flag.getValue());
    }
    return options;
  }
}
