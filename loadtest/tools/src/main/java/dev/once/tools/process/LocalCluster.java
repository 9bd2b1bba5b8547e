package dev.once.tools.process;

import com.google.common.io.Closer;
import dev.once.core.client.Credentials;
import dev.once.core.wire.Statuses;
import dev.once.proto.v1.AdminGrpc;
import dev.once.proto.v1.ClusterStatusRequest;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.NodeStatus;
import io.grpc.ManagedChannel;
import io.grpc.StatusException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** etcd and some nodes on loopback. Each node is reached, and reaches etcd, through relays. */
public final class LocalCluster implements AutoCloseable {
  /** One node, through its restarts. */
  public final class Node {
    public final Path directory = scratch.path.resolve("node" + nodes.size());

    private final int port = EtcdProcess.freePort();
    private final Relay inward = new Relay(port, Duration.ZERO);
    private final Relay toEtcd = new Relay(etcd.port, Duration.ZERO);
    private ServerProcess process = launch();

    private Node() throws IOException {}

    private ServerProcess launch() throws IOException {
      List<String> all = new ArrayList<>(options);
      all.addAll(
          List.of(
              "--etcd",
              "http://127.0.0.1:" + toEtcd.port(),
              "--advertise",
              "127.0.0.1:" + inward.port()));
      return ServerProcess.start(once, directory, port, all, javaOptions);
    }

    public ServerProcess process() {
      return process;
    }

    /** Once it has been stopped or killed. */
    public void restart() throws IOException {
      process = launch();
    }

    public String url() {
      return "grpc://127.0.0.1:" + inward.port();
    }

    public String id() throws IOException {
      return Files.readString(directory.resolve("NODE")).strip();
    }

    /** Neither clients, nodes nor etcd hear from it in answer. */
    public void setCutOff(boolean cut) {
      inward.setCut(cut);
      toEtcd.setCut(cut);
    }
  }

  private final Scratch scratch = new Scratch();

  public final EtcdProcess etcd = new EtcdProcess(scratch.path, "http", List.of());
  public final List<Node> nodes = new ArrayList<>();

  private final String once;
  private final List<String> options;

  private final String javaOptions;

  public LocalCluster(String once, List<String> options) throws IOException {
    this(once, options, "");
  }

  public LocalCluster(String once, List<String> options, String javaOptions) throws IOException {
    this.javaOptions = javaOptions;
    this.once = once;
    this.options = options;
  }

  public Node add() throws IOException {
    Node node = new Node();
    nodes.add(node);
    return node;
  }

  public static ClusterStatusResponse status(String url, Credentials credentials)
      throws IOException {
    ManagedChannel channel = credentials.connect(url);
    try {
      return status(channel);
    } finally {
      channel.shutdownNow();
    }
  }

  private static ClusterStatusResponse status(ManagedChannel channel) throws IOException {
    try {
      return AdminGrpc.newBlockingV2Stub(channel)
          .clusterStatus(ClusterStatusRequest.getDefaultInstance());
    } catch (StatusException e) {
      throw Statuses.toFailure(e);
    }
  }

  /** Waits until a node sees this many members, all of them up and done with repair. */
  public static Duration awaitRepaired(String url, Credentials credentials, int members)
      throws IOException {
    ManagedChannel channel = credentials.connect(url);
    try {
      return Await.until(
          members + " nodes have repaired",
          () -> {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(200));
            List<NodeStatus> all = status(channel).getNodesList();
            return all.size() == members && all.stream().allMatch(NodeStatus::getRepaired);
          });
    } finally {
      channel.shutdownNow();
    }
  }

  /** Every node's log, to explain a failure. */
  public String logs() throws IOException {
    StringBuilder text = new StringBuilder();
    for (Node node : nodes) {
      text.append("\n")
          .append(node.directory.getFileName())
          .append(":\n")
          .append(Files.readString(Path.of(node.directory + ".log")));
    }
    return text.toString();
  }

  @Override
  public void close() throws IOException {
    // Each is closed even if one before it fails.
    try (Closer all = Closer.create()) {
      all.register(scratch::close);
      all.register(etcd::close);
      for (Node node : nodes) {
        all.register(node.toEtcd::close);
        all.register(node.inward::close);
        all.register(node.process::kill);
      }
    }
  }
}
