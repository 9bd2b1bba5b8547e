package dev.once.endtoend.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import dev.once.tools.process.Await;
import dev.once.tools.process.Child;
import dev.once.tools.process.EtcdProcess;
import java.io.IOException;

/**
 * The cache of Bazel's own remote worker, which is the one server of the Remote Execution API that
 * Debian has, though only as source. Without a work path it executes nothing.
 */
final class BazelWorker extends Child {
  private static final String BAZEL = "/usr/share/bazel/A-server.jar";

  final String url;

  private BazelWorker(Machine machine, int port) throws IOException {
    super(
        machine.builder(
            machine.home,
            "exec \"$JAVA_HOME/bin/java\" -XX:TieredStopAtLevel=1 -cp worker:%s com.google.devtools.build.remote.worker.RemoteWorker --listen_port=%d --cas_path=\"$PWD/cas\" 2> worker.log"
                .formatted(BAZEL, port)));
    url = "reapi://127.0.0.1:" + port;
  }

  /** It has no option for its address, so that one line is changed to keep it on loopback. */
  static BazelWorker start(Machine machine) throws IOException {
    machine.succeed(
        """
        mkdir cas; cp -R /usr/src/bazel-bootstrap/src/tools/remote/src/main/java/com/google/devtools/build/remote/worker .
        sed -i 's/forPort(\\([a-zA-Z.]*\\))/forAddress(new java.net.InetSocketAddress("127.0.0.1", \\1))/' worker/RemoteWorker.java
        grep -q 'forAddress(new' worker/RemoteWorker.java
        "$JAVA_HOME/bin/javac" -J-XX:TieredStopAtLevel=1 -nowarn -proc:none -cp %s -d worker worker/*.java worker/http/*.java
        """
            .formatted(BAZEL));
    int port = EtcdProcess.freePort();
    BazelWorker worker = new BazelWorker(machine, port);
    Await.until(
        "Bazel's worker listens",
        () -> {
          assertThat(worker.process.isAlive())
              .as(() -> machine.run("cat worker.log").out())
              .isTrue();
          return listens(port);
        });
    return worker;
  }
}
