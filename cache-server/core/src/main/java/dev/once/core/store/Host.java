package dev.once.core.store;

/** The host's limits on this process, as the launcher has found them. */
public final class Host {
  public static final int DESCRIPTORS = Integer.getInteger("once.descriptors", Integer.MAX_VALUE);
  public static final long HEAP = Runtime.getRuntime().maxMemory();

  private static final int OF_GROUP = Integer.getInteger("once.groupProcesses", Integer.MAX_VALUE);
  private static volatile int ofUser = Integer.getInteger("once.userProcesses", Integer.MAX_VALUE);

  private Host() {}

  /** The limit on processes and threads, which this process shares with the build. */
  public static int processes() {
    return Math.min(OF_GROUP, ofUser);
  }

  /** Each caller has a {@code ulimit -u} of its own, against which our threads count too. */
  public static void setUserProcesses(int limit) {
    ofUser = limit;
  }
}
