package dev.once.server.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.ClientBuilder;
import io.grpc.netty.GrpcSslContexts;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The members of etcd, each with a connection of its own and verified by its own name. A call goes
 * to the one that answered last, and to the next as well if that is slow, so a member that hangs
 * costs a moment, once.
 */
final class EtcdEndpoints implements AutoCloseable {
  private static final long TIMEOUT_SECONDS = 3;

  /** A few of these must fit well inside a lease. */
  private static final long HEAD_START_MILLIS = 500;

  static {
    // Vert.x would make a temporary directory that jetcd has no use for, and a container may have
    // none.
    System.setProperty("vertx.disableFileCPResolving", "true");
    System.setProperty("vertx.disableFileCaching", "true");
  }

  private record Outcome<T>(Member member, @Nullable T answer, @Nullable Throwable failure) {}

  private final ClusterConfig.EtcdAccess access;
  private final List<Member> members;
  private volatile int preferred;

  EtcdEndpoints(ClusterConfig.EtcdAccess access) {
    this.access = access;
    members = access.urls().stream().map(Member::new).toList();
  }

  /** The call may reach several members, so making it twice must do no harm. */
  <T> T await(Function<Client, CompletableFuture<T>> call) throws IOException {
    BlockingQueue<Outcome<T>> outcomes = new LinkedBlockingQueue<>();
    Map<Member, String> problems = new LinkedHashMap<>();
    int first = preferred;
    try {
      for (int open = 0; open > 0 || problems.size() < members.size(); ) {
        if (problems.size() < members.size()) {
          Member next = members.get((first + problems.size()) % members.size());
          problems.put(next, "");
          next.start(call, outcomes);
          open++;
        }
        Outcome<T> outcome = outcomes.poll(HEAD_START_MILLIS, TimeUnit.MILLISECONDS);
        if (outcome != null && outcome.answer() != null) {
          preferred = members.indexOf(outcome.member());
          return outcome.answer();
        } else if (outcome != null) {
          open--;
          problems.put(outcome.member(), rootCause(requireNonNull(outcome.failure())));
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
    throw new IOException(
        members.stream()
            .map(member -> "etcd at " + member.url + ": " + problems.get(member))
            .collect(Collectors.joining("; ")));
  }

  private static String rootCause(Throwable failure) {
    if (failure instanceof TimeoutException) {
      return "no answer within " + TIMEOUT_SECONDS + " s";
    }
    return failure.getCause() == null
        ? String.valueOf(failure.getMessage())
        : rootCause(failure.getCause());
  }

  @Override
  public void close() {
    members.forEach(Member::disconnect);
  }

  private final class Member {
    /** gRPC backs off for up to two minutes, so a client that keeps failing is replaced. */
    private static final int FAILURES_PER_CLIENT = 3;

    final String url;
    private final AtomicInteger failures = new AtomicInteger();
    private @Nullable Client client;

    Member(String url) {
      this.url = url;
    }

    <T> void start(
        Function<Client, CompletableFuture<T>> call, BlockingQueue<Outcome<T>> outcomes) {
      try {
        Future<?> unused =
            call.apply(client())
                .orTimeout(TIMEOUT_SECONDS, TimeUnit.SECONDS)
                .whenComplete(
                    (answer, failure) -> {
                      failures.updateAndGet(count -> failure == null ? 0 : count + 1);
                      outcomes.add(new Outcome<>(this, answer, failure));
                    });
      } catch (IOException | RuntimeException e) {
        outcomes.add(new Outcome<>(this, null, e));
      }
    }

    /** A new one reads the TLS files again, so a renewed certificate is picked up too. */
    private synchronized Client client() throws IOException {
      if (failures.get() >= FAILURES_PER_CLIENT) {
        disconnect();
      }
      if (client == null) {
        ClientBuilder builder =
            Client.builder().endpoints(url).waitForReady(false).maxInboundMessageSize(64 << 20);
        if (url.startsWith("https:")) {
          builder
              .sslContext(GrpcSslContexts.configure(access.tls().forClient()).build())
              .authority(url.substring("https://".length()));
        }
        if (!access.user().isEmpty()) {
          builder
              .user(ByteSequence.from(access.user(), UTF_8))
              .password(ByteSequence.from(access.password(), UTF_8));
        }
        client = builder.build();
      }
      return client;
    }

    synchronized void disconnect() {
      failures.set(0);
      if (client != null) {
        client.close();
        client = null;
      }
    }
  }
}
