package dev.once.server.cluster;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/**
 * The members of etcd. A call goes to the one that answered last, and to the next as well if that
 * is slow, so a member that hangs or has lost its leader costs a moment, once.
 */
final class EtcdMembers implements AutoCloseable {
  /** A few of these must fit well inside a lease. */
  private static final long HEAD_START_MILLIS = 500;

  private static final Executor THREADS = Executors.newCachedThreadPool(Threads.named("etcd call"));

  private final List<EtcdConnection> members;
  private volatile int preferred;

  EtcdMembers(ClusterConfig.EtcdAccess access) {
    members =
        access.members().stream().map(address -> new EtcdConnection(address, access)).toList();
  }

  /** The call may reach several members, so making it twice must do no harm. */
  <T> T call(EtcdConnection.Call<T> call) throws IOException {
    CompletionService<T> outcomes = new ExecutorCompletionService<>(THREADS);
    Map<Future<T>, Integer> asked = new HashMap<>();
    Map<Integer, String> problems = new TreeMap<>();
    int first = preferred;
    while (problems.size() < members.size()) {
      if (asked.size() < members.size()) {
        int next = (first + asked.size()) % members.size();
        asked.put(outcomes.submit(() -> members.get(next).call(call)), next);
      }
      Future<T> outcome = null;
      try {
        outcome = outcomes.poll(HEAD_START_MILLIS, TimeUnit.MILLISECONDS);
        if (outcome != null) {
          T answer = outcome.get();
          preferred = requireNonNull(asked.get(outcome));
          return answer;
        }
      } catch (ExecutionException e) {
        int failed = requireNonNull(asked.get(outcome));
        problems.put(
            failed,
            "etcd at "
                + members.get(failed).address
                + ": "
                + Throwables.getRootCause(e).getMessage());
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException();
      }
    }
    throw new IOException(String.join("; ", problems.values()));
  }

  @Override
  public void close() {
    members.forEach(EtcdConnection::disconnect);
  }
}
