package dev.once.tools.process;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** conda-forge's SeaweedFS on free loopback ports, as an S3 service that checks signatures. */
public final class SeaweedFs extends Child {
  public static final String PROGRAM = "weed";
  public static final String BUCKET = "cache";

  /** The id of the key that may only read. It has the same secret. */
  public static final String READER = "reader";

  private static final String WRITER = "writer";
  private static final String SECRET = "secret-of-a-loopback-bucket";

  public final int port;

  private SeaweedFs(ProcessBuilder builder, int port) throws IOException {
    super(builder);
    this.port = port;
  }

  /** Returns once its bucket takes uploads. */
  public static SeaweedFs start(String program, Path directory) throws IOException {
    Files.createDirectories(directory);
    Files.writeString(
        directory.resolve("s3.json"),
        """
        {"identities": [
          {"name": "%1$s", "actions": ["Admin", "Read", "Write", "List"],
           "credentials": [{"accessKey": "%1$s", "secretKey": "%3$s"}]},
          {"name": "%2$s", "actions": ["Read", "List"],
           "credentials": [{"accessKey": "%2$s", "secretKey": "%3$s"}]}]}
        """
            .formatted(WRITER, READER, SECRET));
    List<String> command =
        new ArrayList<>(
            List.of(
                program,
                "server",
                "-dir=.",
                "-ip=127.0.0.1",
                "-master.peers=none",
                "-master.telemetry=false",
                "-master.volumeSizeLimitMB=256",
                "-volume.max=32",
                "-volume.minFreeSpace=0",
                "-filer.localSocket=filer.sock",
                "-s3",
                "-s3.config=s3.json",
                "-s3.localSocket=s3.sock",
                "-s3.port.iceberg=0"));
    Set<Integer> ports = new LinkedHashSet<>();
    while (ports.size() < 8) {
      ports.add(EtcdProcess.freePort());
    }
    Iterator<Integer> next = ports.iterator();
    for (String part : List.of("s3", "master", "volume", "filer")) {
      command.add("-" + part + ".port=" + next.next());
      command.add("-" + part + ".port.grpc=" + next.next());
    }
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(directory.resolve("weed.log").toFile());
    // It would go on making volumes after the first upload, and hold up the next ones meanwhile.
    builder.environment().put("WEED_MASTER_VOLUME_GROWTH_COPY_1", "1");
    SeaweedFs weed = new SeaweedFs(builder, ports.iterator().next());
    try {
      Await.until("SeaweedFS has made a bucket", () -> weed.put(BUCKET, ""));
      Await.until("SeaweedFS takes uploads", () -> weed.put(BUCKET + "/first", "x".repeat(4096)));
    } catch (IOException e) {
      weed.close();
      throw e;
    }
    return weed;
  }

  private boolean put(String path, String content) throws IOException {
    if (!process.isAlive()) {
      throw new IOException("SeaweedFS has exited with " + process.exitValue());
    }
    return listens(port)
        && new ProcessBuilder(
                    "curl",
                    "-sf",
                    "--noproxy",
                    "*",
                    "--aws-sigv4",
                    "aws:amz:us-east-1:s3",
                    "-u",
                    WRITER + ":" + SECRET,
                    "-H",
                    "x-amz-content-sha256: UNSIGNED-PAYLOAD",
                    "-H",
                    "content-type: text/plain",
                    "-X",
                    "PUT",
                    "-d",
                    content,
                    "http://127.0.0.1:" + port + "/" + path)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .onExit()
                .join()
                .exitValue()
            == 0;
  }

  /** AWS's variables for a writer that reaches it on this port, and looks nowhere else. */
  public static Map<String, String> variables(int port) {
    return Map.of(
        "AWS_ENDPOINT_URL", "http://127.0.0.1:" + port,
        "AWS_ACCESS_KEY_ID", WRITER,
        "AWS_SECRET_ACCESS_KEY", SECRET,
        "AWS_REGION", "us-east-1",
        "AWS_EC2_METADATA_DISABLED", "true",
        "AWS_CONFIG_FILE", "/dev/null",
        "AWS_SHARED_CREDENTIALS_FILE", "/dev/null",
        "no_proxy", "*");
  }
}
