package dev.once.agent.output;

import static java.util.Objects.requireNonNull;

import dev.once.agent.inputs.InputFile;
import dev.once.agent.key.Binding;
import dev.once.agent.key.Location;
import dev.once.agent.key.PathSearch;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.os.RawFiles;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.Role;
import dev.once.server.store.Chunks;
import dev.once.server.store.Key;
import dev.once.server.store.Store;
import dev.once.server.store.Upload;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * What a compile has just produced. Files are read once to name their chunks, and again to store
 * them.
 */
public final class FreshResult {
  private interface Source {
    InputStream open() throws IOException;
  }

  private final Map<Role, Source> sources = new EnumMap<>(Role.class);
  private final Entry entry;
  private final Binding binding;

  public FreshResult(
      OutputPlan plan, OutputWatch watch, RunResult run, long compileMillis, Location location)
      throws IOException {
    if (!run.isComplete()) {
      throw new IOException("the compiler printed too much to keep");
    }
    for (Map.Entry<Role, String> file : watch.written().entrySet()) {
      if (file.getKey() == Role.ROLE_DEPFILE) {
        addBytes(
            file.getKey(),
            plan.storableDepfile(RawFiles.read(file.getValue(), InputFile.MAX_SIZE)));
      } else {
        sources.put(file.getKey(), () -> RawFiles.open(file.getValue()));
      }
    }
    addBytes(Role.ROLE_STDOUT, run.stdout());
    addBytes(Role.ROLE_STDERR, run.stderr());

    PathSearch search = new PathSearch(location);
    Entry.Builder builder = Entry.newBuilder().setCompileMillis((int) compileMillis);
    for (Map.Entry<Role, Source> source : sources.entrySet()) {
      builder.addOutputs(describe(source.getKey(), source.getValue(), search));
    }
    watch.requireSoleWriter();
    entry = builder.build();
    // Only -E and -S put their result on stdout. From an assembler, it is a message.
    boolean prints =
        run.stderr().length > 0
            || (run.stdout().length > 0 && sources.containsKey(Role.ROLE_PRIMARY));
    binding = search.binding().and(prints ? Binding.TERMINAL : Binding.NONE);
  }

  private void addBytes(Role role, byte[] content) {
    if (content.length > 0) {
      sources.put(role, () -> new ByteArrayInputStream(content));
    }
  }

  private static Output describe(Role role, Source source, PathSearch search) throws IOException {
    Output.Builder output = Output.newBuilder().setRole(role);
    try (InputStream in = source.open()) {
      for (byte[] chunk = in.readNBytes(Chunks.MAX_SIZE);
          chunk.length > 0;
          chunk = in.readNBytes(Chunks.MAX_SIZE)) {
        output.addChunks(Chunks.identify(chunk));
        if (role != Role.ROLE_DEPFILE) {
          search.search(chunk);
        }
      }
    }
    return output.build();
  }

  public Entry entry() {
    return entry;
  }

  /** What the outputs themselves show that they depend on. */
  public Binding binding() {
    return binding;
  }

  /** The store refuses a file that has changed since it was first read. */
  public void writeTo(Store store, List<Key> keys) throws IOException {
    try (Upload upload = store.put(keys, entry)) {
      for (Output output : entry.getOutputsList()) {
        try (InputStream in = requireNonNull(sources.get(output.getRole())).open()) {
          for (ChunkId chunk : output.getChunksList()) {
            upload.add(Chunks.pack(in.readNBytes(chunk.getSize())));
          }
        }
      }
      upload.commit();
    }
  }
}
