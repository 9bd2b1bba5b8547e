package dev.once.agent.compile;

import com.google.common.base.Suppliers;
import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.autopch.Cores;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.journal.PidFile;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.family.HugePages;
import dev.once.agent.insight.records.Recorder;
import dev.once.agent.preprocess.scan.SourceFiles;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What compiles keep for one cache directory, for as long as that is open. */
final class DirectoryState implements AutoCloseable {
  final Recorder recorder;
  final AutoPchs autoPchs;
  final Supplier<Drivers> drivers;
  final Supplier<HugePages> hugePages;

  private final Path path;
  private volatile @Nullable PidFile pidFile;

  DirectoryState(CacheDirectory directory, SourceFiles sources, FileDigests digests, Cores cores) {
    path = directory.path();
    recorder = new Recorder(path);
    autoPchs = new AutoPchs(directory, sources, digests, cores);
    drivers = Suppliers.memoize(() -> new Drivers(directory, digests));
    hugePages = Suppliers.memoize(() -> new HugePages(directory.toolchainFiles()));
  }

  /** Only an agent serves compiles, and only its death matters. */
  void noteCompile() {
    if (pidFile == null) {
      pidFile = new PidFile(path);
    }
  }

  @Override
  public void close() {
    PidFile own = pidFile;
    if (own != null) {
      own.close();
    }
    autoPchs.close();
  }
}
