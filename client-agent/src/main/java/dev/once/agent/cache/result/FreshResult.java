package dev.once.agent.cache.result;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Bytes;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.family.IncludeNotes;
import dev.once.agent.family.Stamps;
import dev.once.agent.key.Binding;
import dev.once.agent.key.PathSearch;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.ModeRule;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.Role;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * What a compile has just produced. Files are read once to name their chunks, and again to store
 * them.
 */
public final class FreshResult {
  private interface Source {
    InputStream open() throws IOException;
  }

  private final Map<Role, Source> sources;
  private Entry entry;
  private final Binding binding;

  private FreshResult(
      Map<Role, Source> sources,
      long compileMillis,
      long cpuMillis,
      PathSearch search,
      Binding known,
      Predicate<Role> searched)
      throws IOException {
    this.sources = sources;
    Entry.Builder builder =
        Entry.newBuilder().setCompileMillis((int) compileMillis).setCpuMillis((int) cpuMillis);
    for (Map.Entry<Role, Source> source : sources.entrySet()) {
      builder.addOutputs(
          describe(
              source.getKey(),
              source.getValue(),
              searched.test(source.getKey()) ? search::search : piece -> {}));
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
      PathSearch search)
      throws IOException {
    return of(plan, watch, run, depfile, search, new EnumMap<>(Role.class));
  }

  /** The output is an absolute path, and the suffixes are those of its {@link SideFiles}. */
  public static FreshResult ofLink(
      OutputPlan plan,
      OutputWatch watch,
      RunResult run,
      PathSearch search,
      String output,
      List<String> suffixes,
      ModeRule modeRule)
      throws IOException {
    Map<Role, Source> sources = new EnumMap<>(Role.class);
    if (!suffixes.isEmpty()) {
      sources.put(Role.ROLE_SIDE_FILES, () -> SideFiles.open(output, suffixes));
    }
    FreshResult result = of(plan, watch, run, Optional.empty(), search, sources);
    result.entry = result.entry.toBuilder().setLink(true).setModeRule(modeRule).build();
    return result;
  }

  private static FreshResult of(
      OutputPlan plan,
      OutputWatch watch,
      RunResult run,
      Optional<byte[]> depfile,
      PathSearch search,
      Map<Role, Source> sources)
      throws IOException {
    if (!run.isComplete()) {
      throw new IOException("the compiler printed too much to keep");
    }
    for (Map.Entry<Role, String> file : watch.written(depfile.isPresent()).entrySet()) {
      Role role = file.getKey();
      if (role == Role.ROLE_PRIMARY) {
        plan.primary().requireLasting(file.getValue());
      }
      sources.put(role, sourceOf(plan, role, file.getValue()));
    }
    if (depfile.isPresent()) {
      addBytes(sources, plan, Role.ROLE_DEPFILE, depfile.get());
    }
    if (plan.destinations().containsKey(Role.ROLE_INCLUDE_NOTES) && IncludeNotes.areAllOf(run)) {
      addBytes(sources, plan, Role.ROLE_INCLUDE_NOTES, Bytes.concat(run.stdout(), run.stderr()));
    } else {
      addBytes(sources, plan, Role.ROLE_STDOUT, run.stdout());
      addBytes(sources, plan, Role.ROLE_STDERR, run.stderr());
    }
    if (!run.succeeded()) {
      sources.put(Role.ROLE_FAILURE, InputStream::nullInputStream);
    }
    FreshResult result =
        new FreshResult(
            sources,
            run.millis(),
            run.cpuMillis(),
            search,
            bindingOfText(plan, sources.keySet()),
            // A BMI is keyed on its command. GCC adds a note for people, which has the real
            // directory.
            role ->
                role != Role.ROLE_MODULE_INTERFACE
                    && (role != Role.ROLE_DEPFILE || plan.isRooted(role)));
    watch.requireSoleWriter();
    return result;
  }

  private static Source sourceOf(OutputPlan plan, Role role, String path) throws IOException {
    if (plan.isRewritten(role)) {
      byte[] text = plan.storable(role, InputFile.readWhole(path));
      return () -> new ByteArrayInputStream(text);
    }
    Optional<Stamps> stamps = plan.stampsOf(role);
    stamps.ifPresent(some -> some.reserveMemory(FileStatus.of(path).size()));
    return () -> stamps.isPresent() ? withoutStamps(path, stamps.get()) : RawFiles.open(path);
  }

  private static InputStream withoutStamps(String path, Stamps stamps) throws IOException {
    InputStream file = RawFiles.open(path);
    try {
      byte[] head = file.readNBytes(stamps.headSize());
      stamps.clear(head);
      return new SequenceInputStream(new ByteArrayInputStream(head), file);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  private static Binding bindingOfText(OutputPlan plan, Set<Role> roles) {
    // Only -E and -S put their result on stdout. From any other program, it is a message.
    boolean prints =
        roles.contains(Role.ROLE_STDERR)
            || roles.contains(Role.ROLE_DIAGNOSTICS_REPORT)
            || (roles.contains(Role.ROLE_STDOUT)
                && (roles.contains(Role.ROLE_PRIMARY)
                    || plan.outputs().adaptations().printsOnBothStreams()));
    if (!prints) {
      return Binding.NONE;
    }
    boolean onlyDiagnostics =
        plan.hasPlaces(Role.ROLE_STDERR)
            && !roles.contains(Role.ROLE_STDOUT)
            && !roles.contains(Role.ROLE_DIAGNOSTICS_REPORT);
    return plan.isRooted(Role.ROLE_STDERR) || onlyDiagnostics
        ? Binding.ROOTED_TERMINAL
        : Binding.TERMINAL;
  }

  /** One file, whose key already says where it may be used. */
  public static FreshResult ofFile(String path, long compileMillis) throws IOException {
    return new FreshResult(
        Map.of(Role.ROLE_PRIMARY, () -> RawFiles.open(path)),
        compileMillis,
        compileMillis,
        new PathSearch(List.of()),
        Binding.NONE,
        role -> false);
  }

  private static void addBytes(
      Map<Role, Source> sources, OutputPlan plan, Role role, byte[] written) throws IOException {
    if (plan.isRewritten(role)
        && written.length > Delivery.MAX_TEXT_CHUNKS * (long) Chunks.MAX_SIZE) {
      throw new IOException("the compiler printed too much to keep");
    }
    if (written.length > 0) {
      byte[] content = plan.storable(role, written);
      sources.put(role, () -> new ByteArrayInputStream(content));
    }
  }

  private static Output describe(Role role, Source source, Consumer<byte[]> search)
      throws IOException {
    Output.Builder output = Output.newBuilder().setRole(role);
    try (InputStream in = source.open()) {
      for (byte[] chunk = in.readNBytes(Chunks.MAX_SIZE);
          chunk.length > 0;
          chunk = in.readNBytes(Chunks.MAX_SIZE)) {
        output.addChunks(Chunks.identify(chunk));
        search.accept(chunk);
      }
    }
    return output.build();
  }

  public void noteAutomaticPch(Key pch) {
    entry = entry.toBuilder().setAutomaticPch(pch.bytes()).build();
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
