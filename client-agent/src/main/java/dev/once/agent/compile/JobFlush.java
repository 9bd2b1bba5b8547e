package dev.once.agent.compile;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.cache.CacheDirectories;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.Flush;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.insight.provenance.BuildNames;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Waits for what one job has left to the background, and for no other job's remote. */
public final class JobFlush {
  private final Compiles compiles;
  private final CacheDirectories directories;
  private final Settings settings;
  private volatile Optional<Flush> uploads = Optional.empty();

  public JobFlush(Compiles compiles, CacheDirectories directories, Settings settings) {
    this.compiles = compiles;
    this.directories = directories;
    this.settings = settings;
  }

  /** Describes the uploads that could not be made. */
  public List<String> await() throws InterruptedException {
    compiles.idleWork.flush();
    for (AutoPchs pchs : ofEachDirectory(compiles::autoPchs)) {
      pchs.flush();
    }
    Flush own = directories.flush(settings, BuildNames.caller(settings));
    uploads = Optional.of(own);
    List<String> problems = own.await();
    ofEachDirectory(compiles::recorder).forEach(recorder -> recorder.flush(own::covers));
    return problems;
  }

  private <T> List<T> ofEachDirectory(Function<CacheDirectory, T> part) {
    List<T> parts = new ArrayList<>();
    for (CacheDirectory directory : directories.all()) {
      try {
        parts.add(part.apply(directory));
      } catch (Bypass closedMeanwhile) {
        // It had nothing left to do.
      }
    }
    return parts;
  }

  /** Zero until it has come to them. */
  public int countUploads() {
    return uploads.map(Flush::countUploads).orElse(0);
  }
}
