package dev.once.endtoend.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.client.Credentials;
import dev.once.core.wire.Tls;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.tools.process.EtcdProcess;
import dev.once.tools.process.LocalCluster;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** ccache and Bazel, unmodified, against one server and against a cluster. */
class OtherClientsIT {
  @RegisterExtension static final Machine machine = Clients.machine();

  private static final List<Server> nodes = new ArrayList<>();
  private static EtcdProcess etcd;
  private static Server single;
  private static String writer;
  private static String reader;

  @BeforeAll
  static void startServers() throws IOException {
    writer = machine.addToken("--role admin writer");
    reader = machine.addToken("--role read reader");
    single = new Server(machine, "--tokens tokens");
    etcd = new EtcdProcess(machine.home, "http", List.of());
    for (int number = 0; number < 3; number++) {
      nodes.add(
          new Server(
              machine,
              "--tokens tokens --peer-timeout 30s --dir node"
                  + number
                  + " --etcd http://127.0.0.1:"
                  + etcd.port));
    }
    LocalCluster.awaitRepaired(nodes.get(0).grpc, new Credentials(reader, "", Tls.NONE), 3);
  }

  @AfterAll
  static void stopServers() {
    machine.run("cd workspace && bazel shutdown");
    nodes.forEach(Server::kill);
    single.kill();
    etcd.close();
  }

  /** Compiles with an empty cache of its own, and says whether the server had the result. */
  private static boolean ccacheHits(String storage, String source) {
    String statistics =
        machine.succeed(
            "rm -rf ccache; export CCACHE_DIR=ccache CCACHE_REMOTE_STORAGE='%s|connect-timeout=30000|operation-timeout=60000'; ccache gcc -c %s -o got.o; gcc -c %2$s -o bare.o; cmp got.o bare.o; ccache --print-stats"
                .formatted(storage, source));
    return statistics.contains("\ncache_miss\t0\n");
  }

  private static String basic(Server server, String token) {
    return server.http.replace("//", "//anyone:" + token + "@") + "/ccache/";
  }

  @ParameterizedTest
  @ValueSource(strings = {"subdirs", "flat", "bazel"})
  void ccacheHitsThroughAnyNode(String layout) {
    String source = layout + ".c";
    String attribute = "|layout=" + layout;
    machine.write(source, "int " + layout + ";\n");
    for (List<Server> servers : List.of(List.of(single), nodes)) {
      assertThat(ccacheHits(basic(servers.get(0), reader) + attribute, source)).isFalse();
      assertThat(ccacheHits(basic(servers.get(0), writer) + attribute, source)).isFalse();
      for (Server server : servers) {
        assertThat(ccacheHits(server.http + "/ccache|bearer-token=" + reader + attribute, source))
            .isTrue();
      }
      assertThat(ccacheHits(servers.get(0).http + "/ccache" + attribute, source)).isFalse();
    }
  }

  private static String status(String token, Server server, String options) {
    return machine.succeed(
        "curl -so answer -w '%%{http_code}' -H 'Authorization: Bearer %s' %s %s/ccache/any/Key_1"
            .formatted(token, options, server.http));
  }

  @Test
  void httpOverwritesDeletesAndStreams() {
    assertThat(
            List.of(
                status("wrong", single, ""),
                status(reader, single, ""),
                status(reader, single, "-X PUT -d x"),
                status(reader, single, "-X DELETE"),
                status(writer, single, "-X POST"),
                status(writer, single, "-X PUT -H 'Content-Length: 5000000000'")))
        .containsExactly("401", "404", "403", "403", "405", "413");
    for (Server node : nodes) {
      assertThat(status(writer, node, "-X PUT -d " + node.port())).isEqualTo("200");
      for (Server other : nodes) {
        assertThat(status(reader, other, "") + machine.succeed("cat answer"))
            .isEqualTo("200" + node.port());
      }
    }
    assertThat(
            List.of(
                status(reader, nodes.get(1), "-I"),
                status(writer, nodes.get(0), "-X DELETE"),
                status(reader, nodes.get(1), "-I"),
                status(reader, nodes.get(2), "")))
        .containsExactly("200", "200", "404", "404");

    machine.succeed("head -c 300M /dev/urandom > large");
    assertThat(List.of(status(writer, single, "-T - < large"), status(reader, single, "")))
        .containsExactly("200", "200");
    machine.succeed("cmp answer large; rm answer large; test -z \"$(find server -name 'spool*')\"");
  }

  /** The requests are those of sccache, whose own tests are in {@link CurrentSccache}. */
  @Test
  void webDavHasEveryFolderAndKeepsItsConnection() {
    String curl =
        "curl -s -w ' %%{http_code} %%{num_connects}\\n' -H 'Authorization: Bearer %s' "
            .formatted(writer);
    String folder = nodes.get(0).http + "/sccache/a/";
    String value = nodes.get(1).http + "/sccache/a/b";
    assertThat(
            machine.succeed(curl + "-X PROPFIND -d '<propfind/>' %s '%1$s<&>/'".formatted(folder)))
        .contains("<D:collection/>", " 207 1\n", "/a/&lt;&amp;&gt;/</D:href>", " 207 0\n");
    assertThat(machine.succeed(curl + "-X MKCOL " + folder)).contains(" 201 ");
    assertThat(machine.succeed(curl.replace(writer, reader) + "-X MKCOL " + folder))
        .contains(" 403 ");
    assertThat(machine.succeed(curl + "-X PROPFIND " + value)).contains(" 404 ");
    assertThat(machine.succeed(curl + "-X PUT -d four " + folder + "b")).contains(" 200 ");
    assertThat(machine.succeed(curl + "-X PROPFIND " + value))
        .contains("<D:getcontentlength>4<", " 207 ");
    assertThat(machine.succeed(curl + value)).startsWith("four 200 ");
    assertThat(machine.succeed(curl + value.replace("sccache", "gradle"))).contains(" 404 ");
    assertThat(machine.succeed(curl + "-i -X MOVE " + value)).contains("PROPFIND, MKCOL", " 405 ");
  }

  /** Builds from nothing, and returns Bazel's count of how its actions ran. */
  private static String bazel(Server server, String token, String targets) {
    return machine.succeed(
        "cd workspace; bazel --max_idle_secs=300 clean 2>&1; bazel --max_idle_secs=300 build --nosandbox_debug --spawn_strategy=local --remote_timeout=300 --remote_cache=%s --remote_header=authorization='Bearer %s' %s 2>&1"
            .formatted(server.grpc, token, targets));
  }

  @Test
  void bazelHitsThroughAnyNodeAndMissesCleanly() throws IOException {
    machine.write("workspace/WORKSPACE", "");
    machine.write("workspace/MODULE.bazel", "");
    // Bazel's Java is as short-lived as the servers', but does not read their variable.
    machine.write(
        "workspace/.bazelrc",
        Stream.of(System.getenv().getOrDefault("JAVA_TOOL_OPTIONS", "").split(" "))
            .filter(option -> option.startsWith("-XX:"))
            .map(option -> "startup --host_jvm_args=" + option + "\n")
            .collect(Collectors.joining()));
    machine.write(
        "workspace/tree.bzl",
        """
        def _tree(ctx):
            out = ctx.actions.declare_directory("folder")
            ctx.actions.run_shell(outputs = [out], command = "mkdir -p $1/sub; echo leaf > $1/sub/leaf; : > $1/empty", arguments = [out.path])
            return [DefaultInfo(files = depset([out]))]

        tree = rule(_tree)
        """);
    machine.write(
        "workspace/BUILD",
        """
        load(":tree.bzl", "tree")
        tree(name = "tree")
        genrule(name = "small", outs = ["small.out"], cmd = "head -c 3M /dev/urandom > $@")
        genrule(name = "large", outs = ["large.out"], cmd = "head -c 300M /dev/urandom > $@")
        genrule(name = "many", outs = ["many%d" % n for n in range(100)], cmd = "for f in $(OUTS); do head -c 2M /dev/urandom > $$f; done")
        """);
    String contents =
        "cd workspace/bazel-bin; cat *.out many* folder/sub/leaf folder/empty | openssl sha256";

    assertThat(
            machine
                .run(
                    "cd workspace; bazel --max_idle_secs=300 build --remote_cache=%s --remote_header=authorization='Bearer %s' small 2>&1"
                        .formatted(single.grpc, reader))
                .out())
        .contains("not authorized to write");
    assertThat(bazel(single, writer, "tree small large many")).contains("4 local");
    String built = machine.succeed(contents);
    String readOnly = "--noremote_upload_local_results ";
    assertThat(bazel(single, reader, readOnly + "tree small large many"))
        .contains("4 remote cache hit");
    assertThat(single.metric("once_refusals_total{reason=\"busy\"}")).isZero();
    assertThat(machine.succeed(contents)).isEqualTo(built);

    assertThat(bazel(nodes.get(0), writer, "tree small")).contains("2 local");
    for (Server node : nodes) {
      assertThat(bazel(node, reader, readOnly + "tree small")).contains("2 remote cache hit");
    }

    // The file inside the tree goes, as it would by eviction.
    machine.succeed(
        "ONCE_REMOTE=%s ONCE_TOKEN=%s once purge --key $(printf %%s/5 $(echo leaf | sha256sum | cut -c-64) | sha256sum | cut -c-64)"
            .formatted(nodes.get(1).grpc, writer));
    assertThat(bazel(nodes.get(2), reader, readOnly + "tree small"))
        .contains("1 remote cache hit", "1 local")
        .doesNotContain("WARNING", "ERROR");
    assertThat(single.metric("once_requests_total{front=\"reapi_actions\",outcome=\"hit\"}"))
        .isEqualTo(4);
  }
}
