package dev.once.core.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.remote.Address;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.text.SmallFiles;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import software.amazon.awssdk.profiles.Profile;
import software.amazon.awssdk.profiles.ProfileFile;

/** AWS's variables over its profile files, as those were at one time. */
final class AwsConfiguration {
  private static final int MAX_FILE_SIZE = 4 << 20;

  final AwsSettings settings;
  final String profileName;
  private final List<Long> version;

  /** Empty without files, which spares loading their parser. */
  private final Optional<ProfileFile> files;

  AwsConfiguration(AwsSettings settings) throws StoreException {
    this.settings = settings;
    version = version(settings);
    profileName =
        settings
            .variable("AWS_PROFILE")
            .or(() -> settings.variable("AWS_DEFAULT_PROFILE"))
            .orElse("default");
    files =
        Files.exists(settings.credentialsFile()) || Files.exists(settings.configFile())
            ? Optional.of(
                ProfileFile.aggregator()
                    .addFile(read(settings.credentialsFile(), ProfileFile.Type.CREDENTIALS))
                    .addFile(read(settings.configFile(), ProfileFile.Type.CONFIGURATION))
                    .build())
            : Optional.empty();
  }

  private static ProfileFile read(Path file, ProfileFile.Type type) throws StoreException {
    try {
      String text = Files.exists(file) ? SmallFiles.readText(file, MAX_FILE_SIZE) : "";
      return ProfileFile.builder()
          .type(type)
          .content(new ByteArrayInputStream(text.getBytes(UTF_8)))
          .build();
    } catch (IOException e) {
      throw new StoreException(Kind.NO_CREDENTIALS, String.valueOf(e.getMessage()));
    } catch (IllegalArgumentException | IllegalStateException e) {
      throw new StoreException(Kind.NO_CREDENTIALS, file + ": " + e.getMessage());
    }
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

  Optional<Map<String, String>> profile(String name) {
    return files.isEmpty() ? Optional.empty() : files.get().profile(name).map(Profile::properties);
  }

  /** A property of the profile in use. */
  Optional<String> property(String name) {
    return profile(profileName)
        .map(properties -> properties.get(name))
        .filter(value -> !value.isEmpty());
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
                    .flatMap(section -> files.orElseThrow().getSection("services", section))
                    .flatMap(section -> section.property(service + ".endpoint_url")))
        .or(() -> property("endpoint_url"));
  }
}
