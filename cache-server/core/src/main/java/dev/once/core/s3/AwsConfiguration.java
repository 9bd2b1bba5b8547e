package dev.once.core.s3;

import dev.once.core.remote.Address;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import java.io.File;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** AWS's variables over its profile files, as those were at one time. */
final class AwsConfiguration {
  /** The CLI splits a section's title as a shell would, so a name with a space is quoted. */
  private static final Pattern TITLE =
      Pattern.compile("(profile|services)\\s+(?<quote>[\"']?)(?<name>.+)\\k<quote>");

  final AwsSettings settings;
  final String profileName;
  private final List<Long> version;
  private final Map<String, Map<String, String>> credentials;

  /** By titles in one form, as in "profile default". */
  private final Map<String, Map<String, String>> config = new HashMap<>();

  AwsConfiguration(AwsSettings settings) throws StoreException {
    this.settings = settings;
    version = version(settings);
    profileName =
        settings
            .variable("AWS_PROFILE")
            .or(() -> settings.variable("AWS_DEFAULT_PROFILE"))
            .orElse("default");
    credentials = IniFile.read(settings.credentialsFile());
    IniFile.read(settings.configFile())
        .forEach(
            (title, properties) -> {
              Matcher parts = TITLE.matcher(title.equals("default") ? "profile default" : title);
              if (parts.matches()) {
                config.put(parts.group(1) + " " + parts.group("name"), properties);
              }
            });
  }

  private static List<Long> version(AwsSettings settings) {
    File credentials = settings.credentialsFile().toFile();
    File config = settings.configFile().toFile();
    return List.of(
        credentials.lastModified(), credentials.length(), config.lastModified(), config.length());
  }

  boolean isCurrent() {
    return version.equals(version(settings));
  }

  boolean hasProfile(String name) {
    return credentials.containsKey(name) || config.containsKey("profile " + name);
  }

  /** An empty one, if the files have none of this name. */
  Profile profile(String name) {
    return new Profile(
        name,
        credentials.getOrDefault(name, Map.of()),
        config.getOrDefault("profile " + name, Map.of()));
  }

  /** A property of the profile in use. */
  Optional<String> property(String name) {
    return profile(profileName).get(name);
  }

  /** For the many that are {@code AWS_NAME} as a variable and {@code name} in a profile. */
  Optional<String> value(String name) {
    return settings.variable("AWS_" + name.toUpperCase(Locale.ROOT)).or(() -> property(name));
  }

  boolean isOn(String name) {
    return value(name).filter("true"::equalsIgnoreCase).isPresent();
  }

  /** Without one, S3 is asked in its first region, and says where the bucket is. */
  String region() throws StoreException {
    String region =
        Optional.of(settings.region())
            .filter(given -> !given.isEmpty())
            .or(() -> settings.variable("AWS_REGION"))
            .or(() -> settings.variable("AWS_DEFAULT_REGION"))
            .or(() -> property("region"))
            .orElse("us-east-1");
    if (!AwsSettings.isRegion(region)) {
      throw new StoreException(Kind.ADDRESS, "\"" + region + "\" is not the name of a region");
    }
    return region;
  }

  /** Empty if it is AWS's own. The service is "s3" or "sts". */
  Optional<Address> endpoint(String service) throws StoreException {
    Optional<String> text =
        service.equals("s3") && !settings.endpoint().isEmpty()
            ? Optional.of(settings.endpoint())
            : configuredEndpoint(service);
    Optional<Address> address = text.flatMap(url -> Address.parse(url, "http", "https"));
    if (text.isPresent() && address.isEmpty()) {
      throw new StoreException(
          Kind.ADDRESS,
          "AWS_ENDPOINT_URL, or the profile's endpoint_url, must be http://HOST[:PORT] or https://HOST[:PORT]");
    }
    return address;
  }

  private Optional<String> configuredEndpoint(String service) {
    if (isOn("ignore_configured_endpoint_urls")) {
      return Optional.empty();
    }
    return settings
        .variable("AWS_ENDPOINT_URL_" + service.toUpperCase(Locale.ROOT))
        .or(() -> settings.variable("AWS_ENDPOINT_URL"))
        .or(
            () ->
                property("services")
                    .map(name -> config.get("services " + name))
                    .map(section -> section.get(service + ".endpoint_url")))
        .or(() -> property("endpoint_url"));
  }
}
