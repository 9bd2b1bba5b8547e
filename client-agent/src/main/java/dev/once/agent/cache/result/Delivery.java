package dev.once.agent.cache.result;

import static java.util.Objects.requireNonNull;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.WorkingMemory;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Stamps;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.InvalidContentException;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.Role;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UTFDataFormatException;
import java.nio.ByteBuffer;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Hands a cached result to a launcher. A chunk from elsewhere is verified on the way. */
public final class Delivery {
  static final int MAX_TEXT_CHUNKS = 64;
  private static final int TEXT_COPIES = 4;

  /** The launcher holds these in memory, and captures no more itself. */
  private static final int MAX_STREAM_CHUNKS = 256;

  private Delivery() {}

  /** Nothing shows until the launcher is told to finish. */
  public static void stage(
      Download download, OutputPlan plan, Call.Terminal terminal, Launcher launcher)
      throws IOException {
    check(download.entry(), plan, terminal);
    try {
      for (Output output : download.entry().getOutputsList()) {
        Role role = output.getRole();
        if (role == Role.ROLE_SIDE_FILES) {
          stageSideFiles(Blobs.stream(download, output.getChunksList()), plan, launcher);
          continue;
        }
        Destination destination = requireNonNull(plan.destinations().get(role));
        launcher.beginOutput(
            role == Role.ROLE_PRIMARY
                ? destination.writeMode().following(download.entry().getModeRule())
                : destination.writeMode(),
            destination.path());
        if (plan.isRewritten(role)) {
          launcher.appendOutput(plan.deliverable(role, readText(download, output)));
          continue;
        }
        List<ChunkId> chunks = output.getChunksList();
        int sent = 0;
        Optional<Stamps> stamps = plan.stampsOf(role);
        if (stamps.isPresent()) {
          sent = Math.min(chunks.size(), (stamps.get().headSize() - 1) / Chunks.MAX_SIZE + 1);
          launcher.appendOutput(stamped(read(download, chunks.subList(0, sent)), stamps.get()));
        }
        for (ChunkId chunk : chunks.subList(sent, chunks.size())) {
          launcher.appendOutput(Chunks.unpack(chunk, download.nextChunk(), download));
        }
      }
    } catch (IOException e) {
      launcher.discardOutputs();
      throw e;
    }
  }

  private static void stageSideFiles(InputStream stored, OutputPlan plan, Launcher launcher)
      throws IOException {
    try {
      SideFiles.stage(
          stored, requireNonNull(plan.destinations().get(Role.ROLE_PRIMARY)).path(), launcher);
    } catch (EOFException | UTFDataFormatException e) {
      throw new InvalidContentException("the entry's split debug information is malformed");
    }
  }

  /** The status that the call ended with. */
  public static int statusOf(Entry entry) {
    return entry.getOutputsList().stream().anyMatch(output -> output.getRole() == Role.ROLE_FAILURE)
        ? 1
        : 0;
  }

  private static void check(Entry entry, OutputPlan plan, Call.Terminal terminal)
      throws InvalidContentException {
    Set<Role> roles = EnumSet.noneOf(Role.class);
    entry.getOutputsList().forEach(output -> roles.add(output.getRole()));
    if (plan.primary().hasSideFiles() && roles.contains(Role.ROLE_PRIMARY)) {
      roles.remove(Role.ROLE_SIDE_FILES);
    }
    if (!plan.destinations().keySet().containsAll(roles)
        || plan.destinations().entrySet().stream()
            .anyMatch(wanted -> wanted.getValue().required() && !roles.contains(wanted.getKey()))) {
      throw new InvalidContentException("the entry has other outputs than this compile");
    }
    for (Output output : entry.getOutputsList()) {
      if ((output.getRole() == Role.ROLE_STDOUT || output.getRole() == Role.ROLE_STDERR)
          && output.getChunksCount() > MAX_STREAM_CHUNKS) {
        throw new InvalidContentException("the entry prints more than a stored compile can");
      }
      long size = output.getChunksList().stream().mapToLong(ChunkId::getSize).sum();
      plan.stampsOf(output.getRole()).ifPresent(stamps -> stamps.reserveMemory(size));
      if (plan.isRewritten(output.getRole()) && output.getChunksCount() <= MAX_TEXT_CHUNKS) {
        WorkingMemory.need(TEXT_COPIES * size, "a text of the result");
      }
    }
    if (terminal.sharedWithStdout()
        && roles.contains(Role.ROLE_STDOUT)
        && roles.contains(Role.ROLE_STDERR)) {
      throw new Bypass(
          Reason.UNSUPPORTED_OUTPUT,
          "text and diagnostics mixed in one stream",
          Remedy.ORDINARY_OUTPUT);
    }
  }

  private static byte[] readText(Download download, Output output) throws IOException {
    if (output.getChunksCount() > MAX_TEXT_CHUNKS) {
      throw new InvalidContentException("a text of the entry is too large");
    }
    return read(download, output.getChunksList());
  }

  private static byte[] stamped(byte[] head, Stamps stamps) throws InvalidContentException {
    try {
      stamps.set(head);
      return head;
    } catch (IOException e) {
      throw new InvalidContentException(String.valueOf(e.getMessage()));
    }
  }

  private static byte[] read(Download download, List<ChunkId> chunks) throws IOException {
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    for (ChunkId chunk : chunks) {
      ByteBuffer part = Chunks.unpack(chunk, download.nextChunk(), download);
      content.write(part.array(), part.arrayOffset() + part.position(), part.remaining());
    }
    return content.toByteArray();
  }
}
