package dev.once.server;

import dev.once.server.grpc.CacheService;
import dev.once.server.http.HttpFront;
import dev.once.server.store.ByteSize;
import dev.once.server.store.RocksStore;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code once server}. */
@Command(name = "server", description = "Serve a shared cache over gRPC, until SIGTERM or Ctrl-C.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class ServerCommand implements Callable<Integer> {
  private static final int DRAIN_SECONDS = 10;

  @Spec private CommandSpec spec;

  @Option(
      names = "--dir",
      required = true,
      paramLabel = "DIR",
      description = "Where the cache is kept.")
  private Path directory;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      defaultValue = "127.0.0.1:7878",
      converter = ListenAddress.Converter.class,
      description = "The gRPC address; port 0 picks a free one (default: ${DEFAULT-VALUE}).")
  private ListenAddress listen;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      converter = ListenAddress.Converter.class,
      description = "Also serve /healthz and /readyz on this address.")
  private @Nullable ListenAddress http;

  @Option(
      names = "--max-size",
      paramLabel = "SIZE",
      defaultValue = "50G",
      description =
          "The disk space to use; the least recently used results go first (default: ${DEFAULT-VALUE}).")
  private String maxSize;

  @Option(
      names = "--allow-anonymous",
      description = "Listen beyond loopback. Anyone who can connect can read and replace results.")
  private boolean allowAnonymous;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (!listen.isLoopback() && !allowAnonymous) {
      throw new CommandLine.ParameterException(
          spec.commandLine(),
          "Anyone who reaches "
              + listen
              + " could replace results. Pass --allow-anonymous if the network is trusted.");
    }
    RocksStore store = openStore();
    Server grpc =
        NettyServerBuilder.forAddress(listen.socket()).addService(new CacheService(store)).build();
    try {
      grpc.start();
    } catch (IOException e) {
      throw cannotListen(listen, e);
    }
    PrintWriter out = spec.commandLine().getOut();
    if (http != null) {
      try {
        HttpFront front = new HttpFront(http.socket(), () -> !grpc.isShutdown());
        out.println("listening on http://" + http.host() + ":" + front.port());
      } catch (IOException e) {
        throw cannotListen(http, e);
      }
    }
    Runtime.getRuntime().addShutdownHook(new Thread(() -> drain(grpc, store)));
    out.println("listening on grpc://" + listen.host() + ":" + grpc.getPort());
    out.flush();
    grpc.awaitTermination();
    return 0;
  }

  private RocksStore openStore() throws IOException {
    long bytes =
        ByteSize.parse(maxSize)
            .orElseThrow(
                () ->
                    new CommandLine.ParameterException(
                        spec.commandLine(),
                        "--max-size is '" + maxSize + "', but must be " + ByteSize.ALLOWED));
    try {
      return new RocksStore(directory, bytes);
    } catch (IOException e) {
      throw new IOException("cannot open the store in " + directory + ": " + e.getMessage(), e);
    }
  }

  private static IOException cannotListen(ListenAddress address, IOException e) {
    Throwable cause = e.getCause() == null ? e : e.getCause();
    return new IOException("cannot listen on " + address + ": " + cause.getMessage(), e);
  }

  private static void drain(Server grpc, RocksStore store) {
    try {
      grpc.shutdown().awaitTermination(DRAIN_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    store.close();
  }
}
