package dev.once.endtoend.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.client.Endpoint;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.Upload;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.loadtest.Payloads;
import dev.once.tools.faults.NodeRuns;
import dev.once.tools.process.Await;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One server, and an agent's own store, under faults. */
class NodeFaultsIT {
  private static final Payloads LARGE = new Payloads(1, 3 << 20);

  private final Machine machine = new Machine();

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  private static boolean serves(Store store, Payloads payloads, int number) throws IOException {
    Optional<ByteString> found =
        store.read(
            List.of(payloads.key(number)), download -> Blobs.read(download, Integer.MAX_VALUE));
    found.ifPresent(
        content -> assertThat(content.toByteArray()).isEqualTo(payloads.content(number)));
    return found.isPresent();
  }

  @Test
  void losesNothingToKills() throws IOException {
    assertThat(new NodeRuns(Machine.ONCE).kills(3)).contains("none of");
  }

  @Test
  void staysWithinItsSize() throws IOException {
    assertThat(new NodeRuns(Machine.ONCE).fill(100)).contains("all kept");
  }

  /** The server has a small disk of its own, which the test reaches through /proc. */
  @Test
  void refusesWritesOnAFullDiskAndRecovers() throws IOException {
    machine.succeed("mkdir disk");
    try (Server server =
            new Server(
                machine,
                "exec unshare -rm sh -c 'mount -t tmpfs -o size=200m tmpfs disk && exec \"$@\"' -",
                "--dir disk/server");
        Endpoint client = server.connect("")) {
      String filler = "/proc/" + server.pid() + "/cwd/disk/filler";
      Store store = client.store();
      Blobs.put(store, LARGE.key(0), LARGE.content(0));
      machine.run("cat /dev/zero > " + filler);

      assertThatThrownBy(() -> Blobs.put(store, LARGE.key(1), LARGE.content(1)))
          .isInstanceOf(StoreException.class)
          .hasMessage("the disk is full");
      // Unlike a write, a delete is tried, and RocksDB itself meets the full disk.
      Await.until("a delete fails", () -> failsToRemove(store));
      assertThat(serves(store, LARGE, 0)).isTrue();
      assertThat(server.metric("once_writable")).isZero();
      machine.environment.put("ONCE_REMOTE", server.grpc);
      assertThat(
              machine.succeed(
                  "echo 'int a;' > m.c; once gcc -c m.c; once flush 2>&1; once doctor gcc"))
          .contains("not uploaded: the disk is full", "takes no uploads");

      machine.succeed("rm " + filler);
      Await.until("it takes writes", () -> server.metric("once_writable") == 1);
      // More than the disk holds, so it has to evict although --max-size is far away.
      for (int number = 1; number < 100; number++) {
        Blobs.put(store, LARGE.key(number), LARGE.content(number));
      }
      assertThat(serves(store, LARGE, 99)).isTrue();
      assertThat(server.metric("once_evictions_total")).isPositive();
    }
  }

  private static boolean failsToRemove(Store store) {
    try {
      store.remove(IntStream.range(1000, 1032).mapToObj(LARGE::key).toList());
      return false;
    } catch (IOException e) {
      return true;
    }
  }

  @Test
  void finishesAnUploadBeforeItStops() throws IOException {
    byte[] content = new Payloads(1, 100).content(0);
    try (Server server = new Server(machine, "");
        Endpoint client = server.connect("");
        Upload upload =
            client
                .store()
                .put(List.of(LARGE.key(0)), Blobs.entry(List.of(Chunks.identify(content))))) {
      client.store().describe();
      server.signal("TERM");
      machine.await("grep -q stopping server.log");
      upload.add(Chunks.pack(content));
      upload.commit();
      assertThat(server.stop()).isZero();
    }
    try (Server server = new Server(machine, "");
        Endpoint client = server.connect("")) {
      assertThat(client.store().read(List.of(LARGE.key(0)), download -> Blobs.read(download, 100)))
          .contains(ByteString.copyFrom(content));
    }
  }

  @Test
  void keepsNothingOfAnUploadThatItWasKilledIn() throws IOException {
    byte[] chunk = new Payloads(1, Chunks.MAX_SIZE).content(0);
    try (Server server = new Server(machine, "");
        Endpoint client = server.connect("");
        Upload upload =
            client
                .store()
                .put(List.of(LARGE.key(0)), Blobs.entry(List.of(Chunks.identify(chunk))))) {
      upload.add(Chunks.pack(chunk));
      Await.until("the chunk is stored", () -> server.metric("once_live_bytes") > chunk.length);
      server.kill();
    }
    try (Server server = new Server(machine, "")) {
      assertThat(server.metric("once_live_bytes")).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "echo junk > db/CURRENT",
        "rm db/MANIFEST*",
        "for f in FORMAT db/*; do head -c 999 /dev/urandom > $f; done"
      })
  void setsADamagedLocalCacheAside(String damage) {
    machine.succeed(
        "echo 'int a;' > m.c; once gcc -c m.c; once agent stop; cd cache/store; " + damage);

    assertThat(machine.run("once gcc -c m.c && once gcc -c m.c"))
        .isEqualTo(new Machine.Ran(0, "", ""));
    assertThat(machine.count("hits")).isOne();
    assertThat(machine.succeed("once stats")).contains("set aside");
    assertThat(machine.succeed("once doctor gcc")).contains("warning", "set aside");
    machine.succeed("test -d cache/store/db.damaged; once clear; test ! -e cache/store/db.damaged");
  }

  @Test
  void leavesAStoreOfALaterReleaseUntouched() {
    String listing = "find later -printf '%p %s %T@\\n'";
    String before =
        machine.succeed(
            "mkdir -p later/db; echo 'once-store 9' > later/FORMAT; echo x > later/db/CURRENT; "
                + listing);

    assertThat(machine.run("once server --dir later --listen 127.0.0.1:0").err())
        .contains("\"once-store 9\"");
    assertThat(machine.succeed(listing)).isEqualTo(before);
  }
}
