package dev.once.core.s3;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IniFileTest {
  @TempDir Path home;

  private AwsConfiguration configuration(String profile) throws IOException {
    return new AwsConfiguration(
        new AwsSettings(
            "",
            "",
            Map.of(
                "HOME",
                home.toString(),
                "AWS_CONFIG_FILE",
                "$HOME/config",
                "AWS_PROFILE",
                profile)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "[profile ci]\n    output = json\n    region = eu-west-1\n",
        "  [profile ci]\n\tregion=eu-west-1",
        "[profile  ci] words\nREGION: eu-west-1\n",
        "[profile \"ci\"]\r# note\r  ; note\r\rregion = eu-west-1\r",
        "[profile 'ci']\nregion\u00a0=\u00a0eu-west-1 # note\n",
        "[DEFAULT]\nregion = eu-west-1\n[profile ci]\n[ci]\nregion = other\n",
        "[profile ci]\n  s3 =\n    region = other\n\n    a = b\n  region = eu-west-1\n",
        "[profile ci]\nregion = eu-west-1\n[plugins]\n[profile a b]\n x = 1\n  y\n[profile ci]\nz = 1",
      })
  void eachSpellingGivesTheSameProfile(String text) throws IOException {
    Files.writeString(home.resolve("config"), text);
    assertThat(configuration("ci").region()).isEqualTo("eu-west-1");
  }

  @Test
  void readsNestedPropertiesAndWholeCommandsInAFileFromWindows() throws IOException {
    Files.writeString(
        home.resolve("config"),
        """
        [profile "my team"]
        credential_process = keys --role a:b #1
        services = local
        s3 =
          addressing_style = virtual
        [services local]
        s3 =
          endpoint_url = http://storage.test:9000
        """
            .replace("\n", "\r\n"),
        UTF_16);
    AwsConfiguration read = configuration("my team");
    assertThat(read.property("credential_process")).contains("keys --role a:b #1");
    assertThat(BucketLocation.of("cache", "auto", read).root())
        .hasToString("http://cache.storage.test:9000");
  }

  @Test
  void aDirectoryInTheFilesPlaceIsNoFile() throws IOException {
    Files.createDirectory(home.resolve("config"));
    assertThat(configuration("default").region()).isEqualTo("us-east-1");
  }
}
