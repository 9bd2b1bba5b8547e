package dev.once.endtoend.access;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.core.store.Blobs;
import dev.once.core.store.Replica;
import dev.once.core.store.RocksStore;
import dev.once.core.store.StoreEvents;
import dev.once.core.wire.CacheService;
import dev.once.core.wire.Statuses;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.proto.v1.GetUnitRequest;
import dev.once.proto.v1.Provenance;
import dev.once.proto.v1.PutBuildRequest;
import dev.once.proto.v1.PutUnitRequest;
import dev.once.proto.v1.ReportAccepted;
import dev.once.proto.v1.ReportsGrpc;
import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import dev.once.tools.process.Await;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The values in a trusted build's commands do not reach other jobs. */
class SecretsIT {
  private static final String SECRET = "hunter2hunter2";

  /** Leaves a machine that knows only what the server does. */
  private static final String FORGET =
      "; once flush; once agent stop >/dev/null; rm -r cache/{CACHEDIR.TAG,store,lock,records*,counters*}; ";

  private final Machine machine = new Machine();

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  /** The machine's remote. It stores results, notes all reports, and guards nothing. */
  private final class Listener extends ReportsGrpc.ReportsImplBase implements AutoCloseable {
    final List<String> heard = new CopyOnWriteArrayList<>();
    volatile UnitPast.Builder answer = UnitPast.newBuilder();
    private final RocksStore disk;
    private final io.grpc.Server server;

    Listener() throws IOException {
      disk = new RocksStore(machine.home.resolve("remote"), 1L << 30, new StoreEvents() {});
      server =
          NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
              .addService(new CacheService(disk))
              .addService(this)
              .build()
              .start();
      machine.environment.put("ONCE_REMOTE", "grpc://127.0.0.1:" + server.getPort());
    }

    /** The content of each entry. */
    List<String> stored() throws IOException {
      List<String> contents = new ArrayList<>();
      for (Replica.Holding held : disk.asReplica().page(ByteString.EMPTY).holdings()) {
        contents.add(
            disk.read(List.of(held.key()), entry -> Blobs.read(entry, 1 << 20))
                .orElseThrow()
                .toString(ISO_8859_1));
      }
      return contents;
    }

    @Override
    public void close() {
      server.shutdownNow();
      disk.close();
    }

    @Override
    public void getUnit(GetUnitRequest request, StreamObserver<UnitPast> response) {
      Statuses.answer(response, answer::build);
    }

    @Override
    public void putUnit(PutUnitRequest request, StreamObserver<ReportAccepted> response) {
      hear(request.toByteString(), response);
    }

    @Override
    public void putBuild(PutBuildRequest request, StreamObserver<ReportAccepted> response) {
      hear(request.toByteString(), response);
    }

    private void hear(ByteString request, StreamObserver<ReportAccepted> response) {
      heard.add(request.toString(ISO_8859_1));
      Statuses.answer(response, ReportAccepted::getDefaultInstance);
    }
  }

  /** Sets the variables MAIN, NIGHTLY, PULL and READER to tokens. */
  private Server startServer() throws IOException {
    UnaryOperator<String> token = options -> machine.addToken("--role " + options);
    machine.environment.put("MAIN", token.apply("write main"));
    machine.environment.put("NIGHTLY", token.apply("write nightly"));
    machine.environment.put("PULL", token.apply("write --scope pr pull"));
    machine.environment.put("READER", token.apply("read reader"));
    Server server = new Server(machine, "--tokens tokens");
    machine.environment.put("ONCE_REMOTE", server.grpc);
    return server;
  }

  @Test
  void noSpellingOfAValueLeavesTheMachine() throws IOException {
    try (Listener reports = new Listener()) {
      machine.write(
          "calls.sh",
          """
          n=0; next() { n=$((n + 1)); u=u$n.c; echo "int v$n = $round;" > $u; }
          next; once gcc -DPLAIN=$S -D APART=$S -Wp,-DLIST=$S -Xpreprocessor -DPAIR=$S -c $u
          next; echo "-DFILE=$S" > flags; once gcc @flags -frandom-seed=$S -Wno-$S -Wa,--defsym,$S=1 -c $u
          next; CPATH=/$S once gcc -c $u
          next; once clang -Xclang -DCLANG=$S -c $u
          next; once clang --driver-mode=cl /DSLASH=$S "/DHASH#$S" /c $u
          next; once clang-tidy --checks='-*,misc-*' --extra-arg=-DEXTRA=$S $u -- -DAFTER=$S
          next; echo '[{"directory": "'$PWD'", "file": "'$u'", "command": "cc -DBASE='$S' -c '$u'"}]' > compile_commands.json
          once clang-tidy --checks='-*,misc-*' -p . $u
          next; once gcc --token=$S -c $u || true
          next; DEPENDENCIES_OUTPUT=$S once gcc -c $u
          next; echo 'int a = WRONG;' > $u; once gcc -DWRONG=$S -c $u || true
          next; once gcc -MJ $S.c -c $u || true
          """);
      machine.succeed("for round in 1 2; do S=" + SECRET + "$round; . calls.sh; done; once flush");

      assertThat(reports.heard.toString())
          .contains(
              "-DPLAIN=(hidden)",
              "-D APART=",
              "-DLIST=",
              "-DPAIR=",
              "-DFILE=",
              "CPATH=",
              "-DCLANG=",
              "/DSLASH=",
              "/DHASH#",
              "-DEXTRA=",
              "-DAFTER=",
              "-DBASE=",
              "--token=",
              "DEPENDENCIES_OUTPUT=",
              "compile_failed",
              "the value of CPATH changed")
          .doesNotContain(SECRET);
      assertThat(machine.succeed("once report --markdown; once report --html -"))
          .contains("-DPLAIN")
          .doesNotContain(SECRET);
      assertThat(machine.succeed("once explain u1.c")).contains("-DPLAIN=" + SECRET + "1");
    }
  }

  @Test
  void valuesThatAServerSendsAreNotShown() throws IOException {
    try (Listener reports = new Listener()) {
      reports.answer =
          UnitPast.newBuilder()
              .addSnapshots(
                  UnitSnapshot.newBuilder()
                      .addOptions("-DKEY=" + SECRET)
                      .setProvenance(Provenance.newBuilder().setProject("app"))
                      .setMillis(1)
                      .setNotStored(SECRET));
      assertThat(
              machine.succeed(
                      "echo 'int a;' > u.c; ONCE_PROJECT=app once gcc -c u.c; once flush; once explain u.c; once report --json")
                  + reports.heard)
          .contains("that the server saw", "-DKEY=(hidden)")
          .doesNotContain(SECRET);
    }
  }

  @Test
  void withShareKeysEveryReaderLearnsWhichValueDiffers() throws IOException {
    try (Server server = startServer()) {
      machine.write("u.c", "int n = N, level = LEVEL;\n");
      String compile =
          "export ONCE_TOKEN=$%s; %s once gcc -DN=%s -DLEVEL=1 -c u.c; once explain u.c" + FORGET;
      machine.succeed(compile.formatted("MAIN", "ONCE_SHARE_KEYS=true", "31415926"));

      for (String token : List.of("READER", "PULL")) {
        assertThat(machine.succeed(compile.formatted(token, "", "2")))
            .as("through " + server.grpc)
            .contains("the value of -DN changed")
            .doesNotContain("31415926", "LEVEL");
      }
    }
  }

  @Test
  void shareKeysOpensNothingOfACompileThatMayReadAnyVariable() throws IOException {
    try (Server server = startServer()) {
      machine.write("u.c", "int n = N;\n");
      machine.write("cc", "#!/bin/sh\nexec gcc \"$@\"\n");
      String compile =
          "chmod +x cc; export ONCE_TOKEN=$%s; ONCE_SHARE_KEYS=true once ./cc -DN=%s -c u.c; once explain u.c"
              + FORGET;
      machine.succeed(compile.formatted("MAIN", "1"));

      assertThat(machine.succeed(compile.formatted("READER", "2")))
          .as("through " + server.grpc)
          .contains("the value of -DN may have changed");
    }
  }

  @Test
  void anExplanationNamesTheMacroAndNotItsValue() throws IOException {
    try (Server server = startServer()) {
      machine.write("u.c", "const char *key = KEY; int level = LEVEL;\n");
      String compile =
          "export ONCE_TOKEN=$%s; once gcc -DKEY='\"%s\"' -DLEVEL=1 -c u.c; once explain u.c"
              + FORGET;
      machine.succeed(compile.formatted("MAIN", SECRET));

      assertThat(machine.succeed(compile.formatted("NIGHTLY", SECRET + "3")))
          .contains("that the server saw", "the value of -DKEY changed")
          .doesNotContain(SECRET, "LEVEL");
      for (String token : List.of("READER", "PULL")) {
        assertThat(machine.succeed(compile.formatted(token, "")))
            .contains("the value of -DKEY or -DLEVEL may have changed")
            .doesNotContain(SECRET);
      }
      assertThat(machine.succeed(compile.formatted("PULL", "own")))
          .contains("the value of -DKEY changed");
      assertThat(
              machine.succeed(
                  "get() { curl -sfu x:$PULL "
                      + server.http
                      + "/$1; }; get ''; for b in $(get '' | grep -oE 'builds/[0-9a-f]{24}'); do get $b; done"))
          .contains("the value of -DKEY changed", "u.c")
          .doesNotContain(SECRET);
    }
  }

  @Test
  void onlyTheSameTokenFetchesAheadUnlessKeysAreShared() throws IOException {
    try (Server server = startServer()) {
      machine.succeed("for n in $(seq 30); do echo \"const char *v$n = KEY;\" > u$n.c; done");
      String build = "for n in $(seq %d); do once gcc -DKEY='\"%s\"' -c u$n.c; done";
      machine.succeed("export ONCE_TOKEN=$MAIN; " + build.formatted(30, SECRET) + FORGET);

      double before = server.entriesRead();
      machine.succeed("export ONCE_TOKEN=$PULL; " + build.formatted(4, "") + FORGET);
      // Each unit finds the mark of its guess, which no value goes into.
      assertThat(server.entriesRead()).isEqualTo(before + 4);

      machine.succeed("export ONCE_TOKEN=$MAIN; " + build.formatted(1, SECRET));
      Await.until("the same token has fetched ahead", () -> server.entriesRead() - before > 30);
      machine.succeed(
          "export ONCE_TOKEN=$MAIN ONCE_SHARE_KEYS=true"
              + FORGET
              + build.formatted(30, SECRET)
              + FORGET);

      double shared = server.entriesRead();
      machine.succeed("export ONCE_TOKEN=$READER; " + build.formatted(1, ""));
      Await.until("another token has fetched ahead", () -> server.entriesRead() - shared > 30);
    }
  }

  /** A question to the compiler may have a macro's value in it. */
  @Test
  void eachTokenKeepsTheCompilersAnswersUnderItsOwnKey() throws IOException {
    try (Listener remote = new Listener()) {
      machine.write("u.c", "#if __has_attribute(NAME)\n#endif\nint a;\n");
      machine.succeed(
          "for t in first second; do export ONCE_TOKEN=$t; once gcc -DNAME=word_of_$t -c u.c; once flush; done");

      assertThat(remote.stored()).filteredOn(content -> content.contains("word_of_")).hasSize(2);
    }
  }
}
