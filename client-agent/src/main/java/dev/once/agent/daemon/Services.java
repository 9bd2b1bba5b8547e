package dev.once.agent.daemon;

import dev.once.agent.cache.CacheDirectories;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.settings.SettingsLoader;
import dev.once.agent.compile.Compiles;

/** What commands and compiles work with. It opens nothing until it is asked to. */
public record Services(
    SettingsLoader settings, FileDigests digests, CacheDirectories directories, Compiles compiles) {
  public static Services create() {
    FileDigests digests = new FileDigests();
    CacheDirectories directories = new CacheDirectories();
    return new Services(
        new SettingsLoader(), digests, directories, new Compiles(digests, directories));
  }
}
