package dev.once.core.disclosure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.core.store.Sha256;
import dev.once.proto.v1.UnitSnapshot;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class SharedSnapshotsProperties {
  private static final SharedSnapshots OURS = new SharedSnapshots(ByteString.copyFromUtf8("ours"));
  private static final SharedSnapshots THEIRS =
      new SharedSnapshots(ByteString.copyFromUtf8("theirs"));

  /** What stands before a value. */
  @Provide
  Arbitrary<String> names() {
    Arbitrary<String> carriers =
        Arbitraries.of(
            "",
            "-Wp,",
            "-Xclang ",
            "-Xpreprocessor ",
            "-Xcompiler=",
            "--extra-arg ",
            "/clang:",
            "-mllvm ",
            "-Xnew ");
    return carriers.flatMap(
        carrier ->
            Arbitraries.of(
                    "-DK=",
                    "-D K=",
                    "/DK#",
                    "-DK(a)=",
                    "--token=",
                    "--token ",
                    "-fnew=",
                    "-mnew=",
                    "-Z")
                .map(name -> carrier + name));
  }

  /** Many look like options, or like what stands for a value. */
  @Provide
  Arbitrary<String> values() {
    return Arbitraries.oneOf(
            Arbitraries.of(
                "1", "a", " ", ",", "=", "\n", "-Wall", "-DX", "-I/x", ".h", Values.HIDDEN),
            Arbitraries.strings().ascii().ofMaxLength(8))
        .list()
        .ofMaxSize(4)
        .map(pieces -> String.join("", pieces));
  }

  /** With the value, or a digest of it, wherever an agent might put one. */
  private static UnitSnapshot snapshot(String name, String value) {
    ByteString digest = ByteString.copyFrom(Sha256.of(value.getBytes(UTF_8)));
    long start = digest.asReadOnlyByteBuffer().getLong();
    return UnitSnapshot.newBuilder()
        .addOptions(name + value)
        .addVariables("V=" + value)
        .setEpoch(value)
        .setNotStored("because of " + value)
        .setLoosestKey(digest)
        .setExpansionSha256(digest)
        .setPchSha256(digest)
        .setTraced(true)
        .addFiles(UnitSnapshot.File.newBuilder().setPath("B/flags.rsp").setDigest(start))
        .addOtherInputs(UnitSnapshot.OtherInput.newBuilder().setKind("module").setDigest(start))
        .build();
  }

  @Property(tries = 500, seed = "1")
  void withoutMarksNothingDependsOnAValue(
      @ForAll("names") String name, @ForAll("values") String value) {
    UnitSnapshot expected = SharedSnapshots.UNMARKED.of(snapshot(name, "other"));
    assertThat(SharedSnapshots.UNMARKED.of(snapshot(name, value))).isEqualTo(expected);
    assertThat(SharedSnapshots.UNMARKED.of(OURS.of(snapshot(name, value)))).isEqualTo(expected);
  }

  @Property(tries = 200, seed = "1")
  void marksTellValuesApartOnlyUnderOneSecret(
      @ForAll("names") String name, @ForAll("values") String value) {
    UnitSnapshot marked = OURS.of(snapshot(name, value));
    assertThat(OURS.of(snapshot(name, value))).isEqualTo(marked);
    for (UnitSnapshot other :
        new UnitSnapshot[] {
          OURS.of(snapshot(name, value + "x")), THEIRS.of(snapshot(name, value))
        }) {
      assertThat(other.getOptions(0)).isNotEqualTo(marked.getOptions(0));
      assertThat(other.getVariables(0)).isNotEqualTo(marked.getVariables(0));
      assertThat(other.getLoosestKey()).isNotEqualTo(marked.getLoosestKey());
      assertThat(other.getFiles(0)).isNotEqualTo(marked.getFiles(0));
    }
  }

  @Example
  void aTracedCallKeepsTheDigestsOfCode() {
    UnitSnapshot.Builder traced = UnitSnapshot.newBuilder().setTraced(true);
    for (String path :
        new String[] {
          "S/a.cu", "-/usr/include/c++/12/vector", "B/compile_commands.json", "B/flags"
        }) {
      traced.addFilesBuilder().setPath(path).setDigest(7);
    }
    assertThat(SharedSnapshots.UNMARKED.of(traced.build()).getFilesList())
        .extracting(UnitSnapshot.File::getDigest)
        .containsExactly(7L, 7L, 0L, 0L);
  }
}
