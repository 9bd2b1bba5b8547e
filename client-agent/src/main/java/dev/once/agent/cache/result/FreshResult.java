package dev.once.agent.cache.result;

import static java.util.Objects.requireNonNull;

import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.key.Binding;
import dev.once.agent.key.Location;
import dev.once.agent.key.PathSearch;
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
import java.util.Optional;

/**
 * What a compile has just produced. Files are read once to name their chunks, and again to store
 * them.
 */
public final class FreshResult {
  private interface Source {
    InputStream open() throws IOException;
  }

  private final Map<Role, Source> sources;
  private final Entry entry;
  private final Binding binding;

  private FreshResult(
      Map<Role, Source> sources, long compileMillis, PathSearch search, Binding known)
      throws IOException {
    this.sources = sources;
    Entry.Builder builder = Entry.newBuilder().setCompileMillis((int) compileMillis);
    for (Map.Entry<Role, Source> source : sources.entrySet()) {
      builder.addOutputs(describe(source.getKey(), source.getValue(), search));
    }
    entry = builder.build();
    binding = search.binding().and(known);
  }

  /** A depfile is given here if the compiler was not the one to write it. */
  public static FreshResult of(
      OutputPlan plan,
      OutputWatch watch,
      RunResult run,
      Optional<byte[]> depfile,
      Location location)
      throws IOException {
    if (!run.isComplete()) {
      throw new IOException("the compiler printed too much to keep");
    }
    Map<Role, Source> sources = new EnumMap<>(Role.class);
    for (Map.Entry<Role, String> file : watch.written(depfile.isPresent()).entrySet()) {
      if (file.getKey() == Role.ROLE_DEPFILE) {
        addBytes(
            sources,
            file.getKey(),
            plan.storableDepfile(RawFiles.read(file.getValue(), InputFile.MAX_SIZE)));
      } else {
        if (file.getKey() == Role.ROLE_PRIMARY) {
          plan.primary().requireLasting(file.getValue());
        }
        sources.put(file.getKey(), () -> RawFiles.open(file.getValue()));
      }
    }
    if (depfile.isPresent()) {
      addBytes(sources, Role.ROLE_DEPFILE, plan.storableDepfile(depfile.get()));
    }
    addBytes(sources, Role.ROLE_STDOUT, run.stdout());
    addBytes(sources, Role.ROLE_STDERR, run.stderr());
    // Only -E and -S put their result on stdout. From an assembler, it is a message.
    boolean prints =
        run.stderr().length > 0
            || sources.containsKey(Role.ROLE_DIAGNOSTICS_REPORT)
            || (run.stdout().length > 0 && sources.containsKey(Role.ROLE_PRIMARY));
    FreshResult result =
        new FreshResult(
            sources,
            run.millis(),
            new PathSearch(location),
            prints ? Binding.TERMINAL : Binding.NONE);
    watch.requireSoleWriter();
    return result;
  }

  /** One file, whose key already says where it may be used. */
  public static FreshResult ofFile(String path, long compileMillis) throws IOException {
    return new FreshResult(
        Map.of(Role.ROLE_PRIMARY, () -> RawFiles.open(path)),
        compileMillis,
        new PathSearch(List.of(), List.of()),
        Binding.NONE);
  }

  private static void addBytes(Map<Role, Source> sources, Role role, byte[] content) {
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
