package dev.once.agent.call.settings;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.call.Call;
import dev.once.agent.os.Environment;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ProjectFileTest {
  @TempDir Path top;
  private final SettingsLoader loader = new SettingsLoader();

  @BeforeEach
  void makeCheckouts() throws IOException {
    for (String name : List.of("a", "b", "plain", "home")) {
      write(name + "/.git/HEAD", "");
    }
  }

  private void write(String name, String content) throws IOException {
    Files.createDirectories(top.resolve(name).getParent());
    Files.writeString(top.resolve(name), content);
  }

  private Settings load(String directory, String command, String... variables) {
    List<String> environment = new ArrayList<>(List.of(variables));
    environment.addAll(List.of("HOME=" + top + "/home", "XDG_CONFIG_DIRS=" + top + "/etc"));
    return loader.load(
        new Call(
            "/usr/bin/gcc",
            List.of(("gcc " + command.replace("$TOP", top.toString())).split(" ")),
            top + "/" + directory,
            new Environment(environment),
            new Call.Terminal(false, 0, 0, 0, false)));
  }

  private Settings in(String directory, String... variables) {
    return load(directory, "-c m.c", variables);
  }

  @Test
  void isFoundAsSoonAsItIsThereOrTheBuildIsConfiguredForIt() throws Exception {
    write("b/.once.toml", "");
    write("out/CMakeCache.txt", "\nCMAKE_HOME_DIRECTORY:INTERNAL=" + top + "/plain\n");
    // Until then, nothing about the cache's file is remembered.
    Thread.sleep(100);
    assertThat(in("a").project()).isEmpty();
    assertThat(in("out").project()).isEmpty();
    write("a/.once.toml", "");
    write("out/CMakeCache.txt", "\nCMAKE_HOME_DIRECTORY:INTERNAL=" + top + "/b\n");
    assertThat(in("a").project()).isPresent();
    assertThat(in("out").project()).isPresent();
  }

  private void trust(String directory) throws IOException {
    ProjectFile project = in(directory).project().orElseThrow();
    project.trust().create(project.path());
  }

  @ParameterizedTest
  @CsvSource({
    "a, -c m.c, a",
    "a/build, -c ../src/m.c, a",
    "out, -c $TOP/a/src/m.c, a",
    "out, -x c -c ../a/m.inc, a",
    "out, -include ../b/v.h -o ../b/m.i -E ../a/m.cu, a",
    "b, -c ../a/m.c, a",
    "a, m.o -o m, a",
    "a, -c ../plain/dependency.c, a",
    "a, -c vendored/m.c, a",
    "a/module, -c m.c, a",
    "a/clone, -c m.c, none",
    "a/build, -c _deps/clone/m.c, a",
    "plain/sub, -c m.c, none",
    "plain, -I../a -c m.c, none",
    "cmake/sub, -c generated.c, a",
    "cmake, -c _deps/clone/m.c, a",
    "cmake, @arguments, a",
    "cmake, -c ../b/m.c, b",
    "meson, -c generated.c, a",
    "plain/posing, -c m.c, none",
    "out, -I/usr/include -I ../a/src -c generated.c, a",
    "out, -I../a/src -c ../plain/m.c, none",
    "tarball/src, -c m.c, tarball",
    "home/tarball, -c m.c, home/tarball",
    "shared/mine, -c m.c, none",
  })
  void isThatOfTheProjectThatIsCompiled(String directory, String command, String expected)
      throws IOException {
    for (String clone : List.of("a/clone", "a/build/_deps/clone", "cmake/_deps/clone")) {
      write(clone + "/.git/HEAD", "");
    }
    for (String place :
        "a b a/vendored a/module a/build/_deps/clone cmake/_deps/clone plain/sub tarball home/tarball shared"
            .split(" ", -1)) {
      write(place + "/.once.toml", "build_label = '" + place + "'");
    }
    write("a/module/.git", "gitdir: ../.git/modules/module\n");
    for (String build : List.of("cmake", "a/build", "plain/posing")) {
      write(build + "/CMakeCache.txt", "# \nCMAKE_HOME_DIRECTORY:INTERNAL=" + top + "/a/src\n");
    }
    write("meson/meson-info/meson-info.json", "{\"directories\": {\"source\": \"" + top + "/a\"}}");
    Files.setAttribute(top.resolve("shared"), "unix:mode", 01777);

    assertThat(load(directory, command).get(Setting.BUILD_LABEL))
        .isEqualTo(expected.replace("none", ""));
  }

  @Test
  void theUsersSourceRootNamesItsPlace() throws IOException {
    write("plain/sub/.once.toml", "prefix_map = true");
    assertThat(in("out", "ONCE_SOURCE_ROOT=../plain/sub").get(Setting.PREFIX_MAP)).isTrue();
  }

  @Test
  void ranksBelowTheUserAndAboveTheMachine() throws IOException {
    write("etc/once/config.toml", "build_label = 'machine'");
    write("a/.once.toml", "build_label = 'project'");
    assertThat(in("a").get(Setting.BUILD_LABEL)).isEqualTo("project");
    write("home/.config/once/config.toml", "build_label = 'user'");
    assertThat(in("a").get(Setting.BUILD_LABEL)).isEqualTo("user");
    assertThat(in("a", "ONCE_BUILD_LABEL=variable").get(Setting.BUILD_LABEL)).isEqualTo("variable");
  }

  /** A new setting with a harmless value must be thought about, and added to the manual. */
  @Test
  void onlyTheListedValuesCountWithoutTrust() throws IOException {
    List<String> samples =
        List.of(
            "true", "false", "1", "all", "1G", "gcc", "9s", "-fa", "a=b", "grpc://a:1", "http://a");
    List<String> taken = new ArrayList<>();
    for (Setting<?> setting : Setting.all()) {
      boolean valid = false;
      for (String sample : samples) {
        write("a/.once.toml", setting.name() + " = '" + sample + "'");
        Settings settings = in("a");
        valid |= settings.errors().isEmpty();
        if (settings.origin(setting).endsWith(".once.toml")) {
          taken.add(setting.name() + (settings.get(setting) instanceof Boolean on ? "=" + on : ""));
        }
      }
      assertThat(valid).as("a sample suits " + setting.name()).isTrue();
    }
    assertThat(taken)
        .containsOnly(
            "prefix_map=true",
            "prefix_map=false",
            "auto_pch",
            "huge_pages=true",
            "huge_pages=false",
            "build_label",
            "project",
            "cache_links=false",
            "disable=true",
            "read_only=true",
            "remote_read_only=true",
            "share_reports=false");
  }

  @Test
  void trustIsForOneContentInAnyCheckout() throws IOException {
    String content = "remote = 'grpc://a:1'\n";
    write("a/.once.toml", content);
    write("b/.once.toml", content);
    assertThat(in("b").project().orElseThrow().ignored()).containsOnlyKeys(Setting.REMOTE);
    trust("a");
    assertThat(in("b").get(Setting.REMOTE)).containsExactly("grpc://a:1");
    write("a/.once.toml", content.replace(":1", ":2"));
    assertThat(in("a").get(Setting.REMOTE)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"prefix_command = 'sh wrap'", "extra_files = 'plugin.so'", "dir = 'cache'"})
  void trustInAPathOrAProgramIsForOneCheckout(String content) throws IOException {
    write("a/.once.toml", content);
    write("b/.once.toml", content);
    Files.createSymbolicLink(top.resolve("alias"), Path.of("a"));
    trust("a");
    assertThat(load("out", "-c ../alias/m.c").project().orElseThrow().trusted()).isTrue();
    assertThat(in("b").project().orElseThrow().trusted()).isFalse();
  }

  @Test
  void onlyTheUserCanTrustADirectory() throws IOException {
    write("a/.once.toml", "trusted_dirs = '/'\nverify = 1");
    assertThat(in("a").get(Setting.VERIFY)).isZero();
    assertThat(in("a", "ONCE_TRUSTED_DIRS=../b").get(Setting.VERIFY)).isZero();
    Settings trusted = in("a", "ONCE_TRUSTED_DIRS=..");
    assertThat(trusted.get(Setting.VERIFY)).isOne();
    assertThat(trusted.get(Setting.TRUSTED_DIRS)).doesNotContain("/");
  }

  @Test
  void readsNothingOutsideTheCheckout() throws IOException {
    write("home/private.toml", "hunter2 = 1");
    write("b/tools/once.toml", "prefix_map = true");
    Files.createSymbolicLink(top.resolve("a/.once.toml"), Path.of("../home/private.toml"));
    Files.createSymbolicLink(top.resolve("b/.once.toml"), Path.of("tools/once.toml"));
    assertThat(in("a").errors()).singleElement().asString().contains("no file in the checkout");
    assertThat(in("a").project().orElseThrow().warnings()).isEmpty();
    assertThat(in("b").get(Setting.PREFIX_MAP)).isTrue();
  }

  @Test
  void readsItAsWindowsSavesIt() throws IOException {
    Files.writeString(top.resolve("a/.once.toml"), "\uFEFFprefix_map = true\r\n", UTF_16LE);
    assertThat(in("a").get(Setting.PREFIX_MAP)).isTrue();
  }
}
