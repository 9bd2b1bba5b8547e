package dev.once.agent;

import com.github.luben.zstd.util.Native;
import com.github.luben.zstd.util.ZstdVersion;
import java.nio.file.Files;
import java.nio.file.Path;
import org.rocksdb.RocksDB;

/**
 * Points zstd-jni at the installed library, which it would otherwise unpack into a temporary file.
 */
final class NativeLibraries {
  private NativeLibraries() {}

  static void locate() {
    Path zstd =
        Path.of(
            System.getProperty("java.library.path"),
            "linux",
            "amd64",
            "libzstd-jni-" + ZstdVersion.VERSION + ".so");
    if (Files.exists(zstd)) {
      System.setProperty("ZstdNativePath", zstd.toString());
    }
  }

  /** They would otherwise be loaded by their first use. */
  static void load() {
    RocksDB.loadLibrary();
    Native.load();
  }
}
