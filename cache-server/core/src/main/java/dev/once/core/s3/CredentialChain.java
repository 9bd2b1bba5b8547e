package dev.once.core.s3;

import com.google.common.primitives.Ints;
import dev.once.core.s3.CredentialSource.Grant;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.web.WebClient;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;

/**
 * Looks for credentials in the order of AWS's CLI. The SDK's chain has another order, and reads the
 * process's own environment.
 */
final class CredentialChain {
  private static final String KEY = "aws_access_key_id";
  private static final String SECRET = "aws_secret_access_key";
  private static final String TOKEN_FILE = "web_identity_token_file";

  private final AwsConfiguration configuration;
  private final AwsSettings settings;
  private final CredentialProcesses processes;
  private final WebClient web;
  private final Duration timeout;
  private final InstantSource clock;

  CredentialChain(
      AwsConfiguration configuration,
      CredentialProcesses processes,
      WebClient web,
      Duration timeout,
      InstantSource clock) {
    this.configuration = configuration;
    this.processes = processes;
    this.web = web;
    this.timeout = timeout;
    this.clock = clock;
    settings = configuration.settings;
  }

  /** Empty if there are none, which a public bucket may not mind. */
  Optional<CredentialSource> find() throws StoreException {
    if (variable(KEY).isPresent()) {
      return Optional.of(fromVariables());
    }
    Profile profile = configuration.profile(configuration.profileName);
    if (assumesRole(profile)) {
      return Optional.of(fromRole(profile, new HashSet<>()));
    }
    if (settings.variable("AWS_WEB_IDENTITY_TOKEN_FILE").isPresent() || profile.has(TOKEN_FILE)) {
      return Optional.of(fromWebIdentity(profile, configuration::value));
    }
    Optional<CredentialSource> found = fromOwn(requireProfile(profile.name()));
    if (found.isPresent()) {
      return found;
    }
    if (ContainerCredentials.isOffered(settings)) {
      return Optional.of(fromContainer());
    }
    return mayAskInstance() ? ifItAnswers(fromInstance()) : Optional.empty();
  }

  private Optional<String> variable(String property) {
    return settings.variable(property.toUpperCase(Locale.ROOT));
  }

  private CredentialSource fromVariables() throws StoreException {
    for (String property : new String[] {KEY, SECRET}) {
      if (variable(property).isEmpty()) {
        throw failure(property.toUpperCase(Locale.ROOT) + " is not set");
      }
    }
    return fromKeys("AWS_ACCESS_KEY_ID", this::variable);
  }

  private CredentialSource fromKeys(String name, Function<String, Optional<String>> properties)
      throws StoreException {
    String id = properties.apply(KEY).orElseThrow();
    String secret = properties.apply(SECRET).orElseThrow(() -> failure(name + " has no " + SECRET));
    Optional<String> token =
        properties.apply("aws_security_token").or(() -> properties.apply("aws_session_token"));
    AwsCredentials credentials =
        token.isPresent()
            ? AwsSessionCredentials.create(id, secret, token.get())
            : AwsBasicCredentials.create(id, secret);
    return new CredentialSource(name, clock, () -> new Grant(credentials, Instant.MAX));
  }

  private Profile requireProfile(String name) throws StoreException {
    if (!name.equals("default") && !configuration.hasProfile(name)) {
      throw failure(
          "the profile %s is in neither %s nor %s"
              .formatted(name, settings.credentialsFile(), settings.configFile()));
    }
    return configuration.profile(name);
  }

  private static boolean assumesRole(Profile profile) {
    return profile.has("role_arn") && !profile.has(TOKEN_FILE);
  }

  private Optional<CredentialSource> fromOwn(Profile profile) throws StoreException {
    Optional<String> command = profile.get("credential_process");
    if (profile.credentialsFileOnly().has(KEY)) {
      return Optional.of(fromKeys(profile.toString(), profile.credentialsFileOnly()::get));
    } else if (command.isPresent()) {
      return Optional.of(processes.source(profile, command.get()));
    } else if (profile.configFileOnly().has(KEY)) {
      return Optional.of(fromKeys(profile.toString(), profile.configFileOnly()::get));
    } else if (Stream.of("sso_session", "sso_start_url", "login_session").anyMatch(profile::has)) {
      throw needsPerson(profile, "a sign-in");
    }
    return Optional.empty();
  }

  private static StoreException needsPerson(Profile profile, String what) {
    return failure(
        "%s needs %s, which Once cannot use directly; use a profile with credential_process = aws configure export-credentials --profile %s"
            .formatted(profile, what, profile.name()));
  }

  private CredentialSource fromWebIdentity(
      Profile profile, Function<String, Optional<String>> properties) throws StoreException {
    String role =
        properties
            .apply("role_arn")
            .orElseThrow(
                () -> failure("AWS_ROLE_ARN is not set, and " + profile + " has no role_arn"));
    return roles()
        .withWebIdentity(
            role,
            properties.apply("role_session_name"),
            settings.file(properties.apply(TOKEN_FILE).orElseThrow()));
  }

  private CredentialSource fromRole(Profile profile, Set<String> visited) throws StoreException {
    if (!visited.add(profile.name())) {
      throw failure(profile + " is its own source_profile, by way of others");
    } else if (profile.has("mfa_serial")) {
      throw needsPerson(profile, "an MFA code");
    }
    CredentialSource source =
        sourceOfRole(profile, visited)
            .orElseThrow(
                () ->
                    failure(
                        profile
                            + " has no source_profile or credential_source that gives credentials"));
    return roles()
        .assume(
            profile.get("role_arn").orElseThrow(),
            profile.get("role_session_name"),
            profile.get("external_id"),
            profile.get("duration_seconds").map(Ints::tryParse),
            source);
  }

  private Optional<CredentialSource> sourceOfRole(Profile profile, Set<String> visited)
      throws StoreException {
    Optional<String> other = profile.get("source_profile");
    if (other.isPresent() && profile.has("credential_source")) {
      throw failure(profile + " has both source_profile and credential_source");
    }
    if (other.isPresent()) {
      Profile source = requireProfile(other.get());
      if (source.has(TOKEN_FILE)) {
        return Optional.of(fromWebIdentity(source, source::get));
      }
      // A source with keys of its own ends the chain, even if it has a role too.
      return assumesRole(source) && !source.has(KEY) && !source.name().equals(profile.name())
          ? Optional.of(fromRole(source, visited))
          : fromOwn(source);
    }
    return switch (profile.get("credential_source").orElse("").toLowerCase(Locale.ROOT)) {
      case "environment" -> Optional.of(fromVariables());
      case "ecscontainer" -> Optional.of(fromContainer());
      case "ec2instancemetadata" ->
          mayAskInstance() ? Optional.of(fromInstance()) : Optional.empty();
      default -> Optional.empty();
    };
  }

  private CredentialSource fromContainer() {
    return new CredentialSource(
        "the container's role", clock, () -> ContainerCredentials.fetch(settings, timeout));
  }

  boolean mayAskInstance() {
    return settings
        .variable("AWS_EC2_METADATA_DISABLED")
        .filter("true"::equalsIgnoreCase)
        .isEmpty();
  }

  private CredentialSource fromInstance() throws StoreException {
    return new CredentialSource(
        "the instance's role", clock, new InstanceCredentials(configuration)::fetch);
  }

  private static Optional<CredentialSource> ifItAnswers(CredentialSource source) {
    try {
      source.resolve();
      return Optional.of(source);
    } catch (StoreException e) {
      return Optional.empty();
    }
  }

  private Roles roles() throws StoreException {
    return new Roles(configuration, new SdkTransport(web, timeout), clock);
  }

  private static StoreException failure(String message) {
    return new StoreException(Kind.NO_CREDENTIALS, message);
  }
}
