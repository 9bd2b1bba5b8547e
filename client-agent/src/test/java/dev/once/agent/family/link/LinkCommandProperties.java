package dev.once.agent.family.link;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import dev.once.agent.call.Call;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.Destination;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.os.Environment;
import dev.once.proto.v1.Role;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** What decides a link's key before it has run. */
class LinkCommandProperties {
  private static final String OBJECT = "/bin/sh";

  private static TracedUnit read(List<String> words) {
    List<String> command = Stream.concat(Stream.of("gcc"), words.stream()).toList();
    Call call =
        new Call(
            "/usr/bin/gcc",
            command,
            "/",
            new Environment(List.of()),
            new Call.Terminal(false, 0, 0, 0, false));
    FileView files = new FileView("/", new FileDigests());
    return new LinkCommand(call, OptionHints.NONE, files, files).toUnit();
  }

  private static TracedUnit read(String words) {
    return read(List.of((OBJECT + " " + words).split(" ")));
  }

  @Provide
  Arbitrary<List<String>> commands() {
    return Arbitraries.of(
            OBJECT,
            "-la",
            "-lb",
            "-La",
            "-Wl,--as-needed",
            "-Wl,-z,now",
            "-static",
            "-O2",
            "-g",
            "-fnew-thing",
            "-flto",
            "value")
        .list()
        .ofMaxSize(6)
        .map(words -> Stream.concat(Stream.of(OBJECT), words.stream()).toList());
  }

  @Property(tries = 300, seed = "1")
  void everyWordIsKeyedInItsOrder(@ForAll("commands") List<String> words) {
    assertThat(
            read(words).invocation().options().stream()
                .map(option -> option.name() + option.value()))
        .containsExactlyElementsOf(words);
  }

  @Example
  void onlyAPathThatLeadsToAFileIsPortable() {
    Predicate<String> isPortable =
        option -> Iterables.getLast(read(option).invocation().options()).has(Effect.LINK_PATH);
    assertThat(
            List.of(
                "-L/x",
                "-T /x.ld",
                "-Wl,--version-script=/x",
                "-Wl,-Map,/x",
                "-Wl,--whole-archive,/x.a",
                "-Xlinker -rpath-link -Xlinker /x"))
        .allMatch(isPortable);
    assertThat(
            List.of(
                "-Wl,-rpath,/x",
                "-Wl,-rpath -Wl,/x.so",
                "-Wl,-soname,/x.so",
                "-Wl,--new=/x",
                "-Wl,/x.a,-rpath,/x",
                "/no/such/file"))
        .noneMatch(isPortable);
  }

  @Example
  void findsTheOutputsHoweverTheyAreSpelt() {
    for (String options :
        List.of(
            "-Wl,-Map=m,--dependency-file=d",
            "-Wl,--Map,m -Xlinker --dependency-file -Xlinker d",
            "-Wl,-Map=x -Wl,-Map -Wl,m,-dependency-file,d")) {
      assertThat(Maps.transformValues(read(options).files(), Destination::path))
          .isEqualTo(
              Map.of(
                  Role.ROLE_PRIMARY,
                  "a.out",
                  Role.ROLE_LINK_MAP,
                  "m",
                  Role.ROLE_LINK_DEPFILE,
                  "d"));
    }
  }
}
