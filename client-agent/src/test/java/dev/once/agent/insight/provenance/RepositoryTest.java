package dev.once.agent.insight.provenance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RepositoryTest {
  @TempDir Path top;

  private String git(String script) throws IOException, InterruptedException {
    Process shell =
        new ProcessBuilder(
                "sh",
                "-ec",
                "git() { command git -c user.name=t -c user.email=t@example.com -c init.defaultBranch=trunk \"$@\"; }; "
                    + script)
            .directory(top.toFile())
            .redirectErrorStream(true)
            .start();
    String printed = new String(shell.getInputStream().readAllBytes(), UTF_8);
    assertThat(shell.waitFor()).as(printed).isZero();
    return printed.strip();
  }

  private Repository at(String name) {
    return Repository.of(top.resolve(name).toString());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "https://example.com/acme/app.git",
        "https://ci:se/cr@et@example.com:8443/acme/app/",
        "https://example.com/acme/app.git?token=secret",
        "git@example.com:acme/app.git",
        "ssh://git@example.com:22/acme/app",
        "acme/app"
      })
  void aNameHasNeitherHostNorCredentials(String url) {
    assertThat(Repository.nameIn(url)).isEqualTo("acme/app");
  }

  @Test
  void readsWhatGitHasWritten() throws Exception {
    String commit =
        git(
            "git init -q up; git -C up commit -q --allow-empty -m 1; git clone -q up clone; git -C clone worktree add -q ../tree -b fix/it; git -C clone pack-refs --all; git -C up rev-parse HEAD");
    String origin = top.resolve("up").toString();

    assertThat(at("up")).isEqualTo(new Repository(origin, "trunk", commit, ""));
    assertThat(at("clone")).isEqualTo(new Repository(origin, "trunk", commit, "trunk"));
    assertThat(at("tree")).isEqualTo(new Repository(origin, "fix/it", commit, "trunk"));
    assertThat(at("tree").name()).isEmpty();

    git(
        "git -C up remote add other https://example.com/x/y; git -C up remote add origin git@example.com:acme/app.git; git -C clone checkout -q --detach");
    assertThat(at("clone"))
        .extracting(Repository::name, Repository::branch, Repository::commit)
        .containsExactly(Optional.of("acme/app"), "", commit);
  }

  @Test
  void aDirectoryThatIsNoRepositoryStandsForItself() {
    assertThat(at("plain")).isEqualTo(new Repository(top.resolve("plain").toString(), "", "", ""));
  }
}
