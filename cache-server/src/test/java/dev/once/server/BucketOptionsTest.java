package dev.once.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class BucketOptionsTest {
  @TempDir Path directory;

  private BucketOptions read(String text) throws IOException {
    return ServerFile.read(
            Files.writeString(directory.resolve("server.toml"), text),
            new CommandLine(new ServerOptions()).parseArgs())
        .bucket;
  }

  @Test
  void headersAreAListWhoseItemsAreNotSplit() throws IOException {
    BucketOptions options = read("bucket = 's3://cache'\nbucket_header = ['a=b,c==', 'd: e']");
    assertThat(options.findProblem()).isEmpty();
    assertThat(options.headers).containsExactly("a=b,c==", "d: e");
  }

  @Test
  void aBadHeaderIsNotQuoted() throws IOException {
    assertThat(read("bucket = 's3://cache'\nbucket_header = 'hunter2'").findProblem())
        .contains("--bucket-header must be NAME=VALUE in printable ASCII.");
    assertThat(read("bucket_header = 'a=b'").findProblem().orElseThrow())
        .endsWith("need --bucket.");
  }
}
