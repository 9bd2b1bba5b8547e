package dev.once.core.s3;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * What leads to a bucket's service and credentials. The process's own environment is never read,
 * since an agent serves callers with different ones.
 *
 * @param endpoint beats AWS's variables and files, unless it is empty
 * @param region likewise
 * @param headers for the bucket's requests, by their names in lower case
 */
public record AwsSettings(
    String endpoint, String region, Map<String, String> headers, Map<String, String> variables) {
  private static final Pattern REGION = Pattern.compile("[a-zA-Z0-9][\\w-]{0,62}");

  private static final Pattern HOME = Pattern.compile("(~|\\$HOME|\\$\\{HOME})/");

  private static final List<String> SECRETS =
      List.of(
          "AWS_SECRET_ACCESS_KEY",
          "AWS_SESSION_TOKEN",
          "AWS_SECURITY_TOKEN",
          "AWS_CONTAINER_AUTHORIZATION_TOKEN");

  public AwsSettings(String endpoint, String region, Map<String, String> variables) {
    this(endpoint, region, Map.of(), variables);
  }

  /** AWS's own, and those that a profile's {@code credential_process} needs. */
  public static boolean isVariable(String name) {
    return switch (name) {
      case "HOME", "PATH", "USER", "XDG_RUNTIME_DIR", "DBUS_SESSION_BUS_ADDRESS" -> true;
      default -> name.startsWith("AWS_");
    };
  }

  public static boolean namesFile(String variable) {
    return variable.startsWith("AWS_")
        && (variable.endsWith("_FILE") || variable.equals("AWS_CA_BUNDLE"));
  }

  /** Whether the path starts at the home directory, in a form that a CI's YAML leaves as it is. */
  public static boolean startsAtHome(String path) {
    return HOME.matcher(path).lookingAt();
  }

  public static boolean isRegion(String text) {
    return REGION.matcher(text).matches();
  }

  public List<String> secrets() {
    return SECRETS.stream().flatMap(name -> variable(name).stream()).toList();
  }

  public Optional<String> variable(String name) {
    return Optional.ofNullable(variables.get(name))
        .map(String::strip)
        .filter(value -> !value.isEmpty());
  }

  public Path configFile() {
    return file(variable("AWS_CONFIG_FILE").orElse("~/.aws/config"));
  }

  public Path credentialsFile() {
    return file(variable("AWS_SHARED_CREDENTIALS_FILE").orElse("~/.aws/credentials"));
  }

  public Path file(String path) {
    return Path.of(
        startsAtHome(path)
            ? variable("HOME").orElseGet(() -> System.getProperty("user.home"))
                + path.substring(path.indexOf('/'))
            : path);
  }

  @Override
  public String toString() {
    return "AWS settings";
  }
}
