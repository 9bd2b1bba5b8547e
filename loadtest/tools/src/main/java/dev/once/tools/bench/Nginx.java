package dev.once.tools.bench;

import dev.once.tools.process.Await;
import dev.once.tools.process.Child;
import dev.once.tools.process.EtcdProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Debian's nginx on a free loopback port, serving and storing files in a workspace. */
final class Nginx extends Child {
  static final Path PROGRAM = Path.of("/usr/sbin/nginx");

  final int port;

  private Nginx(Workspace work, int port) throws IOException {
    super(
        new ProcessBuilder(
                PROGRAM.toString(),
                "-p",
                work.directory.toString(),
                "-e",
                "nginx.log",
                "-c",
                "nginx.conf")
            .redirectError(ProcessBuilder.Redirect.INHERIT));
    this.port = port;
  }

  /** One process, with no master, so that it runs as whoever runs the benchmark. */
  static Nginx start(Workspace work) throws IOException {
    int port = EtcdProcess.freePort();
    String temporary =
        Stream.of("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
            .map(kind -> kind + "_temp_path nginx-temp;")
            .collect(Collectors.joining(" "));
    work.write(
        "nginx.conf",
        """
        daemon off; master_process off; pid nginx.pid; events {}
        http {
          access_log off; log_not_found off; sendfile on; keepalive_requests 1000000; %s
          server { listen 127.0.0.1:%d; root nginx; dav_methods PUT DELETE; create_full_put_path on; client_max_body_size 0; }
        }
        """
            .formatted(temporary, port));
    Nginx nginx = new Nginx(work, port);
    Await.until("nginx listens", () -> listens(port));
    return nginx;
  }
}
