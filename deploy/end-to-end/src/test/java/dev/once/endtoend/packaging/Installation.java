package dev.once.endtoend.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Certificates;
import dev.once.endtoend.harness.Machine;
import java.util.List;

/**
 * A copy of Once that one of the packages has installed.
 *
 * @param prefix within the machine's home
 * @param enter shell text that runs the command after it on the system that the copy is for
 */
record Installation(Machine machine, String prefix, String enter) {
  String succeed(String script) {
    machine.write("script", "set -e; PATH=\"$HOME/" + prefix + "/bin:$PATH\"\n" + script);
    return machine.succeed(enter + " bash script");
  }

  void assertUsesItsArchives() {
    // Commands share the agent's archive.
    for (String command : List.of("token", "server")) {
      assertThat(succeed("_JAVA_OPTIONS=-Xlog:class+load once " + command + " --help"))
          .contains("dev.once.agent.daemon.Services source: shared objects file");
    }
  }

  /** One agent compiles and uploads over TLS to the copy's own server, and a second one hits. */
  void assertSharesAResultQuietly(String compiler) {
    Certificates.make(machine, "authority", "server");
    machine.write("m.c", "#include <stddef.h>\nsize_t a;\n");
    String printed =
        succeed(
            """
            exec 2>&1; rm -rf first second store tokens; : > server.log
            export ONCE_TOKEN=$(once token add --tokens tokens --role write main)
            once server --dir store --listen 127.0.0.1:0 --tokens tokens --tls-cert server.pem --tls-key server.key >> server.log 2>&1 &
            trap 'kill $!; wait' EXIT
            until ONCE_REMOTE=$(grep -o 'grpcs://.*' server.log); do kill -0 $!; sleep 0.1; done
            export ONCE_REMOTE ONCE_TLS_CA=$HOME/authority.pem
            %s -c m.c -o bare.o
            for agent in first second; do
              export ONCE_DIR=$HOME/$agent
              once %1$s -c m.c -o $agent.o
              once flush > /dev/null
              once stats --json | grep -E '"(misses|remote_hits)" : [^0]'
              once agent stop > /dev/null
              cmp bare.o $agent.o
            done
            """
                .formatted(compiler));
    assertThat(printed).isEqualTo("  \"misses\" : 1,\n  \"remote_hits\" : 1,\n");
    assertThat(machine.succeed("cat server.log")).doesNotContain("WARNING", "Exception");
  }
}
