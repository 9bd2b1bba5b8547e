package dev.once.core.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Flipped bits in each kind of RocksDB's files. */
class DamageIT {
  private static final long LIMIT = 100 << 20;
  private static final int COUNT = 300;

  @TempDir Path directory;
  private final List<String> reports = new CopyOnWriteArrayList<>();

  private RocksStore open() throws IOException {
    return new RocksStore(
        directory,
        LIMIT,
        new StoreEvents() {
          @Override
          public void damaged(String message) {
            reports.add(message);
          }
        });
  }

  private static byte[] content(int number) {
    return Results.randomBytes(number, 50_000);
  }

  @BeforeEach
  void fill() throws IOException {
    try (RocksStore store = open()) {
      for (int number = 0; number < COUNT; number++) {
        Results.put(store, content(number), Results.key(number));
      }
    }
  }

  private void flipABitInEach(String suffix) throws IOException {
    List<File> files =
        Stream.of(directory.resolve("db").toFile().listFiles())
            .filter(file -> file.getName().endsWith(suffix) && file.length() > 4000)
            .toList();
    assertThat(files).isNotEmpty();
    for (File file : files) {
      byte[] bytes = Files.readAllBytes(file.toPath());
      bytes[bytes.length / 3] ^= 4;
      Files.write(file.toPath(), bytes);
    }
  }

  private static int countServed(Store store) throws IOException {
    int served = 0;
    for (int number = 0; number < COUNT; number++) {
      try {
        byte[] found = Results.get(store, Results.key(number));
        if (found != null) {
          assertThat(found).isEqualTo(content(number));
          served++;
        }
      } catch (InvalidContentException e) {
        assertThat(Results.get(store, Results.key(number))).isNull();
      }
    }
    return served;
  }

  @Test
  void aBitInTheLogCostsOnlyTheLatestWrites(@TempDir Path crashed) throws IOException {
    try (RocksStore store = open()) {
      store.clear();
      for (int number = 0; number < 30; number++) {
        Results.put(store, content(number), Results.key(number));
      }

      Files.createDirectory(crashed.resolve("db"));
      for (File file : directory.resolve("db").toFile().listFiles()) {
        Files.copy(file.toPath(), crashed.resolve("db/" + file.getName()));
      }
    }
    Files.copy(directory.resolve("FORMAT"), crashed.resolve("FORMAT"));
    directory = crashed;
    flipABitInEach(".log");
    try (RocksStore store = open()) {
      assertThat(countServed(store)).isBetween(5, 29);
    }
  }

  @Test
  void aBitInAChunkCostsThatChunk() throws IOException {
    flipABitInEach(".blob");
    try (RocksStore store = open()) {
      assertThat(countServed(store)).isBetween(COUNT - 8, COUNT - 1);
      for (int number = 0; number < COUNT; number++) {
        Results.put(store, content(number), Results.key(number));
      }
      assertThat(countServed(store)).isEqualTo(COUNT);
    }
    assertThat(reports).noneMatch(report -> report.contains("set aside"));
  }

  @Test
  void damageThatCompactionFindsFirstIsCutOut() throws IOException, InterruptedException {
    flipABitInEach(".blob");
    try (RocksStore store = open()) {
      // Broken uploads leave garbage in every file, so the oldest ones come to be rewritten.
      for (int number = COUNT; reports.isEmpty(); number++) {
        assertThat(number).isLessThan(5000);
        putWhenItCan(store, number);
        try {
          Results.abandon(store, Results.randomBytes(-number, 500_000), Results.key("broken"));
        } catch (IOException e) {
          assertThat(e).isInstanceOf(CorruptionException.class);
        }
      }
      putWhenItCan(store, -1);
      assertThat(countServed(store)).isBetween(COUNT - 8, COUNT - 1);
    }
    assertThat(reports).allMatch(report -> report.contains("a damaged chunk is dropped"));
  }

  @Test
  void damageInAnIndexStartsTheStoreAfresh() throws IOException, InterruptedException {
    flipABitInEach(".sst");
    try (RocksStore store = open()) {
      for (int attempt = 0;
          reports.stream().noneMatch(report -> report.contains("set aside"));
          attempt++) {
        assertThat(attempt).isLessThan(600);
        try {
          assertThat(countServed(store)).isLessThan(COUNT);
        } catch (IOException whileItIsReopened) {
          assertThat(whileItIsReopened).isNotInstanceOf(InvalidContentException.class);
        }
        Thread.sleep(100);
      }
      putWhenItCan(store, 0);
      assertThat(countServed(store)).isOne();
    }
  }

  private static void putWhenItCan(Store store, int number) throws InterruptedException {
    for (int attempt = 0; ; attempt++) {
      try {
        Results.put(store, content(number), Results.key(number));
        return;
      } catch (IOException e) {
        assertThat(attempt).as(e.getMessage()).isLessThan(600);
        Thread.sleep(100);
      }
    }
  }
}
