package dev.once.agent.cli;

import dev.once.core.pages.ClusterJson;
import dev.once.core.text.ByteSize;
import dev.once.core.text.TextTable;
import dev.once.proto.v1.AdminGrpc;
import dev.once.proto.v1.ClusterStatusRequest;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.DrainRequest;
import dev.once.proto.v1.Member;
import dev.once.proto.v1.NodeStatus;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "cluster",
    description = "Look at the cluster behind ONCE_REMOTE, or take a node out of it.",
    subcommands = {ClusterCommand.Show.class, ClusterCommand.Drain.class})
final class ClusterCommand {
  private ClusterCommand() {}

  private static ClusterStatusResponse fetch(Context context) {
    return ServerCalls.toAny(
        context.settings(),
        channel ->
            AdminGrpc.newBlockingV2Stub(channel)
                .withDeadlineAfter(1, TimeUnit.MINUTES)
                .clusterStatus(ClusterStatusRequest.getDefaultInstance()));
  }

  @Command(name = "status", description = "Show the members, their sizes, and how far repair is.")
  static final class Show extends Subcommand {
    @Option(names = "--json", description = "Print one JSON object.")
    private boolean json;

    @Override
    public Integer call() throws IOException {
      ClusterStatusResponse status = fetch(context());
      if (json) {
        printJson(ClusterJson.of(status));
        return 0;
      }
      TextTable table =
          new TextTable(
              "NODE", "ADDRESS", "ZONE", "STATE", "ON DISK", "LIMIT", "COPIED OUT", "REPAIR");
      for (NodeStatus node : status.getNodesList()) {
        boolean up = node.getState() == NodeStatus.State.STATE_UP;
        Member member = node.getMember();
        table.add(
            member.getId(),
            member.getUrl(),
            member.getZone(),
            ClusterJson.state(node),
            up ? ByteSize.format(node.getDiskBytes()) : "",
            ByteSize.format(up ? node.getLimitBytes() : member.getWeight()),
            up ? ByteSize.format(node.getCopiedBytes()) : "",
            up ? repair(node) : "");
      }
      out().print(table);
      out()
          .println(
              switch (status.getEtcd()) {
                case ETCD_NONE -> "A single server, without etcd.";
                case ETCD_UNREACHABLE -> "etcd does not answer; this is the last list of members.";
                default ->
                    "Each entry is kept on "
                        + status.getReplicas()
                        + (status.getReplicas() == 1 ? " node." : " nodes.");
              });
      return 0;
    }

    private static String repair(NodeStatus node) {
      if (node.getRepaired()) {
        return "done";
      }
      return node.getRepairPercent() == 100
          ? "waiting for another node"
          : node.getRepairPercent() + "%";
    }
  }

  @Command(
      name = "drain",
      description =
          "Have a node hand its entries to the others. Once it is stopped, or if it is dead already, it leaves the cluster. It needs a token with the role admin.")
  @SuppressWarnings("NullAway.Init") // picocli fills the field.
  static final class Drain extends Subcommand {
    @Parameters(paramLabel = "NODE", description = "Its id, from once cluster status.")
    private String node;

    @Option(names = "--wait", description = "Return only when it can be stopped.")
    private boolean waits;

    @Option(names = "--undo", description = "Let it own entries again.")
    private boolean undo;

    @Override
    public Integer call() throws InterruptedException {
      DrainRequest request = DrainRequest.newBuilder().setNode(node).setUndo(undo).build();
      ServerCalls.toAny(
          context().settings(),
          channel ->
              AdminGrpc.newBlockingV2Stub(channel)
                  .withDeadlineAfter(1, TimeUnit.MINUTES)
                  .drain(request));
      if (undo || !waits) {
        out()
            .println(
                undo
                    ? "The node owns entries again."
                    : "Draining. Stop the node when once cluster status shows it as drained.");
        return 0;
      }
      String shown = "";
      for (Optional<NodeStatus> now = find();
          now.isPresent() && !ClusterJson.state(now.get()).equals("drained");
          now = find()) {
        String progress = ClusterJson.state(now.get()) + ", " + now.get().getRepairPercent() + "%";
        if (!progress.equals(shown)) {
          out().println(progress);
          out().flush();
        }
        shown = progress;
        Thread.sleep(1000);
      }
      out().println("The node is drained, and can be stopped.");
      return 0;
    }

    private Optional<NodeStatus> find() {
      return fetch(context()).getNodesList().stream()
          .filter(status -> status.getMember().getId().equals(node))
          .findFirst();
    }
  }
}
