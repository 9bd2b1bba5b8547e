package dev.once.agent.call.settings;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.os.Environment;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsLoaderTest {
  @TempDir Path home;

  private Settings load(byte[] userFile, String... variables) throws IOException {
    Files.write(
        Files.createDirectories(home.resolve(".config/once")).resolve("config.toml"), userFile);
    List<String> environment = new ArrayList<>(List.of(variables));
    environment.addAll(List.of("HOME=" + home, "XDG_CONFIG_DIRS=" + home.resolve("etc")));
    return new SettingsLoader().load(new Environment(environment), "/project");
  }

  private Settings load(String userFile, String... variables) throws IOException {
    return load(userFile.getBytes(UTF_8), variables);
  }

  @Test
  void aVariableBeatsTheUsersFileWhichBeatsTheSystems() throws IOException {
    Files.writeString(
        Files.createDirectories(home.resolve("etc/once")).resolve("config.toml"),
        "verify = 0.1\nread_only = true\nidle_timeout = '2h'\n");
    Settings settings =
        load(
            "verify = 0.2\nread_only = false\nremote = ['grpc://a:1', 'grpc://[::1]:2/']\n",
            "ONCE_VERIFY=1e-2",
            "ONCE_SOURCE_ROOT=src",
            "ONCE_READ_ONLY=");
    assertThat(settings.messages()).isEmpty();
    assertThat(settings.get(Setting.VERIFY)).isEqualTo(0.01);
    assertThat(settings.get(Setting.READ_ONLY)).isFalse();
    assertThat(settings.get(Setting.IDLE_TIMEOUT)).isEqualTo(Duration.ofHours(2));
    assertThat(settings.get(Setting.REMOTE)).containsExactly("grpc://a:1", "grpc://[::1]:2");
    assertThat(settings.get(Setting.SOURCE_ROOT)).isEqualTo("/project/src");
    assertThat(settings.get(Setting.DIR)).isEqualTo(home + "/.cache/once");
  }

  @Test
  void anArraysItemsAreNeverSplitAndArePrintedToBeReadAgain() throws IOException {
    Settings settings =
        load(
            """
        prefix_command = ["my wrap", "--opt=a,b", "", "\\t\\"\\\\\\u007f", 10]
        extra_files = ["/a:b, c"]
        plain_options = ["-fsanitize=a,b", "-x*"]
        remote = ["grpc://a:1", "grpc://b:2"]
        """);
    assertThat(settings.messages()).isEmpty();
    assertThat(settings.get(Setting.PREFIX_COMMAND))
        .containsExactly("my wrap", "--opt=a,b", "", "\t\"\\\177", "10");
    assertThat(settings.get(Setting.EXTRA_FILES)).containsExactly("/a:b, c");
    assertThat(settings.get(Setting.PLAIN_OPTIONS)).containsExactly("-fsanitize=a,b", "-x*");

    Settings again =
        load(
            Setting.all().stream()
                .map(setting -> setting.name() + " = " + settings.toml(setting) + "\n")
                .collect(Collectors.joining()));
    assertThat(again.messages()).isEmpty();
    assertThat(Setting.all())
        .allSatisfy(setting -> assertThat(again.get(setting)).isEqualTo(settings.get(setting)));
  }

  @Test
  void variablesAndStringsAreSplit() throws IOException {
    Settings settings =
        load(
            "file_options = '-a*, -b_ -c'",
            "ONCE_PREFIX_COMMAND=wrap -a,-b",
            "ONCE_EXTRA_FILES=a:~/b,/c d",
            "ONCE_REMOTE=grpc://a:1, grpcs://b:2,",
            "ONCE_REMOTE_HEADERS=A=1, b: 2");
    assertThat(settings.get(Setting.FILE_OPTIONS)).containsExactly("-a*", "-b_", "-c");
    assertThat(settings.get(Setting.PREFIX_COMMAND)).containsExactly("wrap", "-a", "-b");
    assertThat(settings.get(Setting.EXTRA_FILES))
        .containsExactly("/project/a", home + "/b", "/c d");
    assertThat(settings.get(Setting.REMOTE)).containsExactly("grpc://a:1", "grpcs://b:2");
    assertThat(settings.get(Setting.REMOTE_HEADERS)).isEqualTo(Map.of("a", "1", "b", "2"));
  }

  @Test
  void aRelativePathMayStartFromADirectoryWithASeparatorInItsName() {
    Settings settings =
        new SettingsLoader()
            .load(
                new Environment(List.of("ONCE_EXTRA_FILES=x", "XDG_CONFIG_DIRS=" + home)),
                "/job:1,gcc");
    assertThat(settings.get(Setting.EXTRA_FILES)).containsExactly("/job:1,gcc/x");
  }

  @Test
  void aSecretMayHaveACommaAndIsNotPrinted() throws IOException {
    Settings settings =
        load("remote = 'https://me:a,b@cache/x'\nremote_headers = ['accept=c,d', 'key=e']");
    assertThat(settings.get(Setting.REMOTE)).containsExactly("https://me:a,b@cache/x");
    assertThat(settings.get(Setting.REMOTE_HEADERS)).isEqualTo(Map.of("accept", "c,d", "key", "e"));
    assertThat(settings.toml(Setting.REMOTE)).isEqualTo("\"https://(hidden)@cache/x\"");
    assertThat(settings.toml(Setting.REMOTE_HEADERS)).isEqualTo("[\"(hidden)\", \"(hidden)\"]");
  }

  @Test
  void readsFilesAsWindowsSavesThem() throws IOException {
    String text = "\uFEFFread_only = true\r\n";
    for (byte[] saved :
        List.of(
            text.getBytes(UTF_8),
            text.getBytes(StandardCharsets.UTF_16LE),
            text.getBytes(StandardCharsets.UTF_16BE))) {
      assertThat(load(saved).get(Setting.READ_ONLY)).isTrue();
    }
    assertThat(load("dir = 'gr\366\337e'".getBytes(ISO_8859_1)).errors())
        .singleElement()
        .asString()
        .contains("not UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "remote = 'ftp://cache:80' | remote is \"ftp://cache:80\", but must be grpc://HOST:PORT",
        "remote = 'https://me:a/b,c@cache/x' | remote is \"https://(hidden)@cache/x\"",
        "remote = 'https://cache/x?key=secret' | remote is \"https://cache/x?(hidden)\"",
        "remote = ['http://a/x', 'http://b/x'] | or one of s3://BUCKET/PREFIX",
        "remote = 's3://bucket/a/../b' | or one of s3://BUCKET/PREFIX",
        "remote_headers = 'secret' | remote_headers is \"(hidden)\", but must be NAME=VALUE",
        "s3_endpoint = 'localhost:9000' | but must be http://HOST[:PORT]",
        "remote = 'grpc://cache:99999' | but must be grpc://HOST:PORT",
        "dir = ['a', 'b'] | dir is the list \"a,b\", but must be a path",
        "prefix_command = ['', 'x'] | but must be a program and its arguments",
        "prefix_command = ['a', ['b']] | but must be a program and its arguments",
        "plain_options = ['-a -b'] | plain_options is the list \"-a -b\"",
        "idle_timeout = 30 | with ms, s, m, h or d",
        "verify = '1%' | a number from 0 to 1",
        "disable = \"\\u001b[2J\" | disable is \"\\x1b[2J\"",
        "remote = grpc://cache:1 | line 1: not valid TOML",
      })
  void namesTheFileTheKeyAndWhatIsAllowed(String line, String message) throws IOException {
    assertThat(load(line).errors()).singleElement().asString().contains("config.toml: ", message);
  }

  @Test
  void anUnknownKeyIsOnlyAWarning() throws IOException {
    Settings settings = load("readonly = true");
    assertThat(settings.errors()).isEmpty();
    assertThat(settings.messages())
        .singleElement()
        .asString()
        .contains("\"readonly\" is not a setting", "read_only");
  }

  @Test
  void theManualListsEverySetting() throws IOException {
    String manual = Files.readString(Path.of("../docs/reference.md"));
    assertThat(Setting.all())
        .allSatisfy(setting -> assertThat(manual).contains("| `" + setting.name() + "` |"));
  }
}
