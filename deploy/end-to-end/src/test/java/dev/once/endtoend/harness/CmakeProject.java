package dev.once.endtoend.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;

/** A CMake project that is built cold, warm, and on a second agent in another checkout. */
public record CmakeProject(Map<String, String> files, String options, String outputs) {
  /**
   * Each build must write what the bare one does.
   *
   * @param launcher the options that put Once in front of the tool
   * @param calls how many calls a build makes
   * @param shared how many of them hit in the other checkout
   */
  public void check(String launcher, int calls, int shared) throws IOException {
    try (Machine first = Machine.warm();
        Machine second = Machine.warm();
        Server server = new Server(first, "")) {
      for (Machine machine : List.of(first, second)) {
        files.forEach((name, content) -> machine.write("app/" + name, content));
        machine.write("app/.git/HEAD", "");
        machine.environment.put("ONCE_REMOTE", server.grpc);
        machine.succeed("cmake -GNinja -S app -B app/b " + options);
      }
      String expected = build(first);
      first.succeed("cmake -S app -B app/b " + launcher);

      assertThat(build(first)).isEqualTo(expected);
      assertThat(first.count("misses")).as(first::log).isEqualTo(calls);
      assertThat(build(first)).isEqualTo(expected);
      assertThat(first.count("hits")).as(first::log).isEqualTo(calls);

      expected = build(second);
      second.succeed("cmake -S app -B app/b " + launcher);
      assertThat(build(second)).isEqualTo(expected);
      assertThat(second.count("remote_hits")).as(second::log).isEqualTo(shared);
      assertThat(second.count("misses")).isEqualTo(calls - shared);
    }
  }

  /** Returns what it printed, the dependencies that Ninja has learnt, and the outputs. */
  private String build(Machine machine) {
    return machine.succeed(
        "cd app/b; ninja -t clean >/dev/null; rm -f .ninja_deps .ninja_log; ninja -j1 2>&1; once flush; ninja -t deps | sed 's/deps mtime.*//'; "
            + "for f in $(find . -name '%s' | sort); do sed 's/tmpxft_[0-9a-f]*//g' $f | cksum; done"
                .formatted(outputs));
  }
}
