package dev.once.server.cluster;

import com.google.common.base.Throwables;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The members of etcd. A call goes to the one that answered last, and to the next as well if that
 * is slow, so a member that hangs or has lost its leader costs a moment, once.
 */
final class EtcdMembers implements AutoCloseable {
  /** A few of these must fit well inside a lease. */
  private static final long HEAD_START_MILLIS = 500;

  private static final Executor THREADS = Executors.newCachedThreadPool(Threads.named("etcd call"));

  private record Outcome<T>(int member, @Nullable T answer, String problem) {}

  private final List<EtcdConnection> members;
  private volatile int preferred;

  EtcdMembers(ClusterConfig.EtcdAccess access) {
    members =
        access.members().stream().map(address -> new EtcdConnection(address, access)).toList();
  }

  /** The call may reach several members, so making it twice must do no harm. */
  <T> T call(EtcdConnection.Call<T> call) throws IOException {
    BlockingQueue<Outcome<T>> outcomes = new LinkedBlockingQueue<>();
    Map<Integer, String> problems = new TreeMap<>();
    int first = preferred;
    try {
      for (int asked = 0; problems.size() < members.size(); asked++) {
        if (asked < members.size()) {
          int next = (first + asked) % members.size();
          THREADS.execute(() -> outcomes.add(ask(next, call)));
        }
        Outcome<T> outcome = outcomes.poll(HEAD_START_MILLIS, TimeUnit.MILLISECONDS);
        if (outcome != null && outcome.answer() != null) {
          preferred = outcome.member();
          return outcome.answer();
        } else if (outcome != null) {
          problems.put(outcome.member(), outcome.problem());
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
    throw new IOException(String.join("; ", problems.values()));
  }

  private <T> Outcome<T> ask(int index, EtcdConnection.Call<T> call) {
    EtcdConnection member = members.get(index);
    try {
      return new Outcome<>(index, member.call(call), "");
    } catch (IOException | InterruptedException | RuntimeException e) {
      return new Outcome<>(
          index,
          null,
          "etcd at " + member.address + ": " + Throwables.getRootCause(e).getMessage());
    }
  }

  @Override
  public void close() {
    members.forEach(EtcdConnection::disconnect);
  }
}
