package dev.once.core.s3;

import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.web.WebClient;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;

/**
 * Looks for credentials in the order of the SDK's default chain. That chain cannot be used itself,
 * because it reads the process's own environment.
 */
final class CredentialChain {
  private final AwsConfiguration configuration;
  private final AwsSettings settings;
  private final WebClient web;
  private final Duration timeout;

  CredentialChain(AwsConfiguration configuration, WebClient web, Duration timeout) {
    this.configuration = configuration;
    this.web = web;
    this.timeout = timeout;
    settings = configuration.settings;
  }

  /** Empty if there are none, which a public bucket may not mind. */
  Optional<CredentialSource> find() throws StoreException {
    if (settings.variable("AWS_ACCESS_KEY_ID").isPresent()
        || settings.variable("AWS_SECRET_ACCESS_KEY").isPresent()) {
      return Optional.of(fromVariables());
    }
    Optional<String> tokenFile = settings.variable("AWS_WEB_IDENTITY_TOKEN_FILE");
    if (tokenFile.isPresent()) {
      return Optional.of(
          roles()
              .withWebIdentity(
                  require("AWS_ROLE_ARN"),
                  settings.variable("AWS_ROLE_SESSION_NAME"),
                  settings.file(tokenFile.get())));
    }
    Optional<CredentialSource> found = fromProfile(configuration.profileName, new HashSet<>());
    if (found.isPresent()) {
      return found;
    }
    return ContainerCredentials.isOffered(settings)
        ? Optional.of(ContainerCredentials.source(settings, timeout))
        : fromInstance();
  }

  private CredentialSource fromVariables() throws StoreException {
    return fixed(
        "AWS_ACCESS_KEY_ID",
        require("AWS_ACCESS_KEY_ID"),
        require("AWS_SECRET_ACCESS_KEY"),
        settings.variable("AWS_SESSION_TOKEN"));
  }

  private String require(String variable) throws StoreException {
    return settings.variable(variable).orElseThrow(() -> failure(variable + " is not set"));
  }

  private static CredentialSource fixed(
      String name, String id, String secret, Optional<String> token) {
    AwsCredentials credentials =
        token.isPresent()
            ? AwsSessionCredentials.create(id, secret, token.get())
            : AwsBasicCredentials.create(id, secret);
    return new CredentialSource(name, () -> credentials);
  }

  private Optional<CredentialSource> fromProfile(String name, Set<String> visited)
      throws StoreException {
    if (!visited.add(name)) {
      throw failure("the profile " + name + " is its own source_profile, by way of others");
    }
    Optional<Map<String, String>> found = configuration.profile(name);
    if (found.isEmpty() && !name.equals("default")) {
      throw failure(
          "the profile %s is in neither %s nor %s"
              .formatted(name, settings.credentialsFile(), settings.configFile()));
    }
    Profile profile = new Profile(name, found.orElse(Map.of()));
    Optional<String> role = profile.get("role_arn");
    return role.isPresent()
        ? Optional.of(fromRole(profile, role.get(), visited))
        : fromOwn(profile);
  }

  private record Profile(String name, Map<String, String> properties) {
    Optional<String> get(String property) {
      return Optional.ofNullable(properties.get(property)).filter(value -> !value.isEmpty());
    }

    StoreException lacks(String what) {
      return failure(this + " has no " + what);
    }

    @Override
    public String toString() {
      return "the profile " + name;
    }
  }

  private Optional<CredentialSource> fromOwn(Profile profile) throws StoreException {
    Optional<String> id = profile.get("aws_access_key_id");
    if (id.isPresent()) {
      return Optional.of(
          fixed(
              profile.toString(),
              id.get(),
              profile
                  .get("aws_secret_access_key")
                  .orElseThrow(() -> profile.lacks("aws_secret_access_key")),
              profile.get("aws_session_token")));
    }
    Optional<String> command = profile.get("credential_process");
    if (command.isPresent()) {
      return Optional.of(
          CredentialSource.renewing(
              "the credential_process of " + profile,
              () -> ProcessCredentials.fetch(command.get(), settings.variables())));
    }
    if (Stream.of("sso_session", "sso_start_url", "login_session")
        .anyMatch(profile.properties::containsKey)) {
      throw failure(
          "%s needs a sign-in, which Once cannot use directly; use a profile with credential_process = aws configure export-credentials --profile %s"
              .formatted(profile, profile.name));
    }
    return Optional.empty();
  }

  private CredentialSource fromRole(Profile profile, String role, Set<String> visited)
      throws StoreException {
    Optional<String> session = profile.get("role_session_name");
    Optional<String> tokenFile = profile.get("web_identity_token_file");
    if (tokenFile.isPresent()) {
      return roles().withWebIdentity(role, session, settings.file(tokenFile.get()));
    }
    CredentialSource source =
        sourceOfRole(profile, visited)
            .orElseThrow(
                () -> profile.lacks("source_profile or credential_source that gives credentials"));
    return roles().assume(role, session, profile.get("external_id"), source);
  }

  private Optional<CredentialSource> sourceOfRole(Profile profile, Set<String> visited)
      throws StoreException {
    Optional<String> other = profile.get("source_profile");
    if (other.isPresent()) {
      return other.get().equals(profile.name)
          ? fromOwn(profile)
          : fromProfile(other.get(), visited);
    }
    return switch (profile.get("credential_source").orElse("")) {
      case "Environment" -> Optional.of(fromVariables());
      case "EcsContainer" -> Optional.of(ContainerCredentials.source(settings, timeout));
      case "Ec2InstanceMetadata" -> fromInstance();
      default -> Optional.empty();
    };
  }

  boolean mayAskInstance() {
    return settings
        .variable("AWS_EC2_METADATA_DISABLED")
        .filter("true"::equalsIgnoreCase)
        .isEmpty();
  }

  private Optional<CredentialSource> fromInstance() {
    return mayAskInstance() ? InstanceCredentials.find(configuration) : Optional.empty();
  }

  private Roles roles() throws StoreException {
    return new Roles(configuration, web, timeout);
  }

  private static StoreException failure(String message) {
    return new StoreException(Kind.NO_CREDENTIALS, message);
  }
}
