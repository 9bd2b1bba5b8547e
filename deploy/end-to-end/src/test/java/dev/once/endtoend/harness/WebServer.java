package dev.once.endtoend.harness;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.tools.process.Await;
import dev.once.tools.process.Child;
import dev.once.tools.process.EtcdProcess;
import java.io.IOException;

/** Debian's nginx on a free loopback port, storing what it is sent in a machine's {@code www}. */
public final class WebServer extends Child {
  /**
   * Makes it pass for the service of {@code s3://bucket}, though one that checks no signature. It
   * is down while {@code www/down} exists.
   */
  public static final String BUCKET =
      """
      location /bucket/ { error_page 404 = @none; if (-f $document_root/down) { return 503; } }
      location @none { return 404 '<Error><Code>NoSuchKey</Code></Error>'; }
      """;

  public final int port;
  public final String url;

  private WebServer(Machine machine, int port) throws IOException {
    super(
        machine.builder(
            machine.home,
            "exec /usr/sbin/nginx -p \"$PWD\" -e nginx.log -c nginx-" + port + ".conf"));
    this.port = port;
    url = "http://127.0.0.1:" + port;
  }

  /** The directives go into its server block. With a certificate among them it speaks only TLS. */
  public static WebServer start(Machine machine, String directives) throws IOException {
    int port = EtcdProcess.freePort();
    machine.write(
        "nginx-" + port + ".conf",
        """
        daemon off; master_process off; pid nginx-%1$d.pid; events {}
        http {
          access_log access.log; log_not_found off; client_max_body_size 3m;
          client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
          server { listen 127.0.0.1:%1$d %2$s; root www; dav_methods PUT; create_full_put_path on; %3$s }
        }
        """
            .formatted(port, directives.contains("ssl_certificate") ? "ssl" : "", directives));
    WebServer server = new WebServer(machine, port);
    Await.until(
        "nginx listens",
        () -> {
          assertThat(server.process.isAlive())
              .as(() -> machine.run("cat nginx.log").out())
              .isTrue();
          return listens(port);
        });
    return server;
  }
}
