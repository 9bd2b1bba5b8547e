package dev.once.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class ServerFileTest {
  @TempDir Path directory;

  private ServerOptions read(String text, String... flags) throws IOException {
    return ServerFile.read(
        Files.writeString(directory.resolve("server.toml"), text),
        new CommandLine(new ServerOptions()).parseArgs(flags));
  }

  @ParameterizedTest
  @ValueSource(strings = {"['http://a:1', 'http://b:2']", "'http://a:1,http://b:2'"})
  void theMembersOfEtcdAreAListThatAFlagReplaces(String members) throws IOException {
    String text = "dir = 'a,b'\netcd = " + members;
    assertThat(read(text).directory).isEqualTo(directory.resolve("a,b"));
    assertThat(read(text).cluster.etcd).containsExactly("http://a:1", "http://b:2");
    assertThat(read(text).findProblem()).isEmpty();
    assertThat(read(text, "--etcd=http://c:3").cluster.etcd).containsExactly("http://c:3");
    assertThat(read(text, "--etcd=").cluster.isSet()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"['http://a:1', 'https://b:2']", "['http://a:1', 'b:2']", "'http://a'"})
  void theyAreAddressesOfOneKind(String members) throws IOException {
    assertThat(read("dir = 'a'\netcd = " + members).findProblem().orElseThrow())
        .startsWith("--etcd must be");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "dir = ['a', 'b'] | dir takes one value, and not a list",
        "etcd = [] | etcd needs a value",
        "tokens = '' | tokens needs a value",
        "tokens = {file = 'a'} | tokens needs a value"
      })
  void aValueOfAnotherShapeIsNamed(String line, String message) {
    assertThatThrownBy(() -> read(line)).hasMessageEndingWith("server.toml: " + message);
  }
}
