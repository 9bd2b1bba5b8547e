package dev.once.core.client;

import com.google.common.util.concurrent.Futures;
import dev.once.core.remote.RemoteListener;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.WholeEntry;
import dev.once.core.wire.Statuses;
import dev.once.proto.v1.DescribeResponse;
import dev.once.proto.v1.ReportsGrpc;
import io.grpc.Status;
import io.grpc.StatusException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.commons.io.function.IOFunction;

/** The servers that a client was told of, and the cluster behind them, used as one cache. */
public class Servers implements AutoCloseable {

  /** A damaged copy is worth a second try elsewhere. More would be a fault of the entry itself. */
  private static final int MAX_BAD_ANSWERS = 2;

  private final KnownServers known;
  private final RemoteListener listener;
  private final Duration timeout;
  private volatile boolean lacksGetMany;

  public Servers(
      List<String> urls, Credentials credentials, Duration timeout, RemoteListener listener) {
    this.listener = listener;
    this.timeout = timeout;
    known =
        new KnownServers(urls, url -> new Endpoint(url, credentials, timeout, listener::recovered));
  }

  /**
   * Hands the reader the entry under one of the keys, perhaps more than once. Any failure is a
   * miss.
   */
  public <T> Optional<T> read(List<Key> keys, Download.Reader<T> reader) {
    return read(keys, reader, problem -> {});
  }

  /** The same, and if it misses for want of an answer, says why. */
  public <T> Optional<T> read(
      List<Key> keys, Download.Reader<T> reader, Consumer<String> onProblem) {
    Attempts attempts = new Attempts();
    for (int failures = -1; failures < attempts.failed.size() && attempts.mayGoOn(); ) {
      failures = attempts.failed.size();
      Fanout fanout = new Fanout();
      for (Key key : keys) {
        List<Endpoint> owners = known.serversFor(key, attempts::isUsable);
        owners.stream()
            .filter(fanout::includes)
            .findFirst()
            .or(() -> owners.stream().findFirst())
            .ifPresent(server -> fanout.add(server, key));
      }
      Optional<Fanout.Answer> answer = fanout.ask(attempts::fail);
      known.all().stream()
          .filter(fanout::includes)
          .filter(attempts::isUsable)
          .findFirst()
          .ifPresent(known::refreshFrom);
      if (answer.isPresent()) {
        try (Download download = answer.get().download()) {
          return Optional.of(reader.read(download));
        } catch (IOException e) {
          attempts.fail(answer.get().server(), e);
        }
      }
    }
    Optional<String> outage = outage();
    if (outage.isPresent()) {
      onProblem.accept(outage.get());
    } else {
      attempts
          .lastFailure
          .filter(StoreException::isFinal)
          .ifPresent(failure -> onProblem.accept(String.valueOf(failure.getMessage())));
    }
    return Optional.empty();
  }

  /** How many keys {@link #readMany} takes. */
  public int keysPerCall() {
    return lacksGetMany ? 1 : Key.MAX_PER_CALL;
  }

  /**
   * Hands the reader the small entries under these keys, with one call to each server that owns
   * some. Returns the keys that are left to {@link #read}, which also meets and reports any
   * failure.
   */
  public List<Key> readMany(List<Key> keys, Consumer<WholeEntry> reader) {
    Map<Endpoint, List<Key>> byOwner = new LinkedHashMap<>();
    for (Key key : keys) {
      List<Endpoint> owners = known.serversFor(key, Endpoint::isUsable);
      if (!owners.isEmpty()) {
        byOwner.computeIfAbsent(owners.get(0), unused -> new ArrayList<>()).add(key);
      }
    }
    List<Key> left = new ArrayList<>();
    byOwner.forEach(
        (server, own) -> {
          try {
            left.addAll(server.store().getMany(own, reader));
          } catch (IOException e) {
            left.addAll(own);
            if (Status.fromThrowable(e).getCode() == Status.Code.UNIMPLEMENTED) {
              lacksGetMany = true;
            }
          }
        });
    return left;
  }

  /** A call about reports. */
  public interface ReportCall<T> {
    T make(ReportsGrpc.ReportsBlockingV2Stub stub) throws StatusException;
  }

  /** For what no build waits for: a failure is not held against the server. */
  public <T> T report(Key key, ReportCall<T> call) throws IOException {
    List<Endpoint> owners = known.serversFor(key, Endpoint::isUsable);
    if (owners.isEmpty()) {
      throw new IOException("no server can be reached");
    }
    try {
      return call.make(
          ReportsGrpc.newBlockingV2Stub(owners.get(0).channel())
              .withDeadlineAfter(timeout.toMillis(), TimeUnit.MILLISECONDS));
    } catch (StatusException e) {
      throw Statuses.toFailure(e);
    }
  }

  /** Acts on a server that can store under these keys, or throws the last one's failure. */
  public <T> T write(List<Key> keys, Store.Action<T> action) throws IOException {
    return onOwner(keys.get(0), server -> action.apply(server.store()));
  }

  /** What a server has last said of itself and of these credentials. */
  public Optional<DescribeResponse> description() {
    return known.description();
  }

  /** Asks for the {@link #description} now. */
  public void describe() throws IOException {
    onOwner(Key.of(new byte[Key.SIZE]), known::describe);
  }

  private <T> T onOwner(Key key, IOFunction<Endpoint, T> action) throws IOException {
    Attempts attempts = new Attempts();
    while (attempts.badAnswers == 0) {
      List<Endpoint> owners = known.serversFor(key, attempts::isUsable);
      if (owners.isEmpty()) {
        break;
      }
      try {
        T result = action.apply(owners.get(0));
        known.refreshFrom(owners.get(0));
        return result;
      } catch (IOException e) {
        attempts.fail(owners.get(0), e);
      }
    }
    throw attempts.lastFailure.orElseGet(() -> new IOException("no server can be reached"));
  }

  /** The failures of one read or write. */
  private final class Attempts {
    final Set<Endpoint> failed = new HashSet<>();
    Optional<IOException> lastFailure = Optional.empty();
    int badAnswers;

    boolean isUsable(Endpoint server) {
      return server.isUsable() && !failed.contains(server);
    }

    boolean mayGoOn() {
      return badAnswers < MAX_BAD_ANSWERS;
    }

    void fail(Endpoint server, IOException cause) {
      failed.add(server);
      lastFailure = Optional.of(cause);
      if (StoreException.isFinal(cause)) {
        badAnswers += cause instanceof StoreException ? MAX_BAD_ANSWERS : 1;
      }
      listener.failed(server.url(), cause);
      server.failed(cause);
    }
  }

  /**
   * Loads gRPC and connects, in the background. A failure is left for the first real call to meet.
   */
  public void connectAhead() {
    Background.PROBES.schedule(
        Duration.ZERO,
        () -> {
          try {
            known.all().get(0).store().get(List.of());
          } catch (IOException e) {
            // That call will also report it.
          }
        });
  }

  /** Why none of them can be reached, while that is so. */
  public Optional<String> outage() {
    List<Endpoint> all = known.all();
    return all.stream().anyMatch(Endpoint::isUsable)
        ? Optional.empty()
        : Optional.of(
            all.stream()
                .flatMap(server -> server.failure().stream())
                .collect(Collectors.joining("; ")));
  }

  /** Tries those that are down, now and at once, as far as there are threads for that. */
  public void retry() {
    List<FutureTask<Boolean>> tries =
        known.all().stream()
            .filter(server -> !server.isUsable())
            .map(server -> new FutureTask<>(server::retry))
            .toList();
    tries.stream().skip(1).forEach(other -> Background.PROBES.schedule(Duration.ZERO, other));
    // One that has begun elsewhere is not run again.
    tries.forEach(FutureTask::run);
    tries.forEach(Futures::getUnchecked);
  }

  @Override
  public void close() {
    known.close();
  }
}
