package dev.once.tools.differential;

import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Counts;
import dev.once.tools.process.Scratch;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The agents and the server that many histories share. Each starts when it is first needed. */
public final class Site implements AutoCloseable {
  private final Path once;
  private final Scratch scratch = new Scratch();
  private final Map<Integer, Cache> machines = new HashMap<>();
  private @Nullable ServerProcess server;
  private int replays;

  public Site(Path once) throws IOException {
    this.once = once;
  }

  public Replay newReplay() throws IOException {
    return new Replay(this, scratch.path.toRealPath(), ++replays);
  }

  public Cache machine(int number) throws IOException {
    Cache cache = machines.get(number);
    if (cache == null) {
      cache = new Cache(once);
      machines.put(number, cache);
    }
    return cache;
  }

  String serverUrl() throws IOException {
    if (server == null) {
      server = ServerProcess.start(once.toString(), scratch.path.resolve("server"), 0, List.of());
    }
    return server.grpc;
  }

  Counts counts() throws IOException {
    Counts sum = Counts.NONE;
    for (Cache cache : machines.values()) {
      sum = sum.plus(cache.counts());
    }
    return sum;
  }

  @Override
  public void close() throws IOException {
    try {
      for (Cache cache : machines.values()) {
        cache.close();
      }
    } finally {
      if (server != null) {
        server.close();
      }
      scratch.close();
    }
  }
}
