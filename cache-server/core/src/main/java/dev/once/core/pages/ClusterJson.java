package dev.once.core.pages;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.NodeStatus;
import java.util.Locale;

/** A cluster's status as {@code once cluster status --json} and the dashboard have it. */
public final class ClusterJson {
  private ClusterJson() {}

  public static JsonNode of(ClusterStatusResponse status) {
    ObjectNode root =
        Pages.JSON
            .createObjectNode()
            .put("replicas", status.getReplicas())
            .put("etcd", word(status.getEtcd(), "ETCD_"))
            .put("repaired", status.getNodesList().stream().allMatch(NodeStatus::getRepaired));
    ArrayNode nodes = root.putArray("nodes");
    for (NodeStatus node : status.getNodesList()) {
      nodes
          .addObject()
          .put("id", node.getMember().getId())
          .put("url", node.getMember().getUrl())
          .put("zone", node.getMember().getZone())
          .put("state", state(node))
          .put("disk_bytes", node.getDiskBytes())
          .put("live_bytes", node.getLiveBytes())
          .put("limit_bytes", node.getLimitBytes())
          .put("repaired", node.getRepaired())
          .put("repair_percent", node.getRepairPercent())
          .put("copied_entries", node.getCopiedEntries())
          .put("copied_bytes", node.getCopiedBytes());
    }
    return root;
  }

  public static String state(NodeStatus node) {
    if (node.getState() == NodeStatus.State.STATE_UP && node.getMember().getDraining()) {
      return node.getRepaired() ? "drained" : "draining";
    }
    return word(node.getState(), "STATE_");
  }

  private static String word(Enum<?> value, String prefix) {
    return value.name().replace(prefix, "").toLowerCase(Locale.ROOT);
  }
}
