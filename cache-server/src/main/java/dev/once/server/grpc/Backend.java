package dev.once.server.grpc;

import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.DescribeResponse;
import dev.once.proto.v1.ListRequest;
import dev.once.proto.v1.ListResponse;
import dev.once.proto.v1.PurgeRule;
import io.grpc.BindableService;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** What the fronts serve: one node's store, or a cluster's. */
public interface Backend {
  Store store();

  /** What other nodes' calls reach. */
  Store storeForNodes();

  /** One for each node that may hold the keys that start as this one does. */
  List<Lister> listers(Key sample);

  /** Lists one node's small entries. */
  interface Lister {
    ListResponse list(ListRequest request) throws IOException;
  }

  /** Services beyond those that every server has. */
  List<BindableService> services();

  /** Called once the node listens, with the address at which others reach it. */
  void start(String url);

  boolean isReady();

  /** The part of the answer that is about the cluster. */
  DescribeResponse.Builder describe();

  ClusterStatusResponse status();

  /** Returns the number of entries. */
  long purge(PurgeRule purge) throws IOException;

  void drain(String node, boolean undo) throws IOException;

  void stop(Duration limit);
}
