package dev.once.deploy;

import com.github.luben.zstd.util.Native;
import com.github.luben.zstd.util.ZstdVersion;
import dev.once.core.store.RocksStore;
import java.nio.file.Files;
import java.nio.file.Path;

/** The installed libraries of RocksDB and zstd. */
final class NativeLibraries {
  private NativeLibraries() {}

  /** Or zstd-jni would unpack its own into a temporary file. */
  static void locate() {
    Path zstd =
        Path.of(
            System.getProperty("java.library.path"),
            "linux",
            System.getProperty("os.arch"),
            "libzstd-jni-" + ZstdVersion.VERSION + ".so");
    if (Files.exists(zstd)) {
      System.setProperty("ZstdNativePath", zstd.toString());
    }
  }

  /** They would otherwise be loaded by their first use. */
  static void load() {
    RocksStore.loadLibrary();
    Native.load();
  }
}
