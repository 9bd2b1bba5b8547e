package dev.once.agent.insight.explain;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.UnitSnapshot;
import java.util.List;

/** A made-up compile of main.c. Its files are given as in "a.h=1 b.h=2". */
final class Compile {
  private final UnitSnapshot.Builder snapshot = UnitSnapshot.newBuilder();

  Compile(long time, String options, String files) {
    snapshot
        .setMillis(time)
        .setEndMillis(time)
        .addAllOptions(List.of(options.split(" ")))
        .setLoosestKey(ByteString.copyFromUtf8(options + files));
    snapshot.getProvenanceBuilder().setProject("app");
    for (String file : ((files.startsWith("main.c") ? "" : "main.c=0 ") + files).split(" ", -1)) {
      if (!file.isEmpty()) {
        int end = file.indexOf('=');
        snapshot
            .addFilesBuilder()
            .setPath(file.substring(0, end))
            .setSpelling(file.substring(file.lastIndexOf('/') + 1, end))
            .setDigest(Long.parseLong(file.substring(end + 1)));
      }
    }
    at("/ci/" + time);
  }

  /** With -g, its result holds only there. */
  Compile at(String path) {
    snapshot.putRoots("S", path).setDirectory(path).clearHeldPaths();
    if (snapshot.getOptionsList().contains("-g")) {
      snapshot.setDebug(true).addHeldPaths(path);
    }
    return this;
  }

  Compile job(String name) {
    snapshot.getProvenanceBuilder().setJob(name);
    return this;
  }

  Compile branch(String name) {
    snapshot.getProvenanceBuilder().setBranch(name);
    return this;
  }

  Compile project(String name) {
    snapshot.getProvenanceBuilder().setProject(name);
    return this;
  }

  Compile commit(long number) {
    snapshot.addFingerprints(2 * number + 1);
    return this;
  }

  Compile in(String buildDirectory) {
    String path = snapshot.getRootsOrThrow("S") + "/" + buildDirectory;
    snapshot.putRoots("B", path).setDirectory(path).clearHeldPaths();
    if (snapshot.getDebug()) {
      snapshot.addHeldPaths(path);
    }
    return this;
  }

  Compile compiler(String name) {
    snapshot.setCompiler(name).setProgramsSha256(ByteString.copyFromUtf8(name));
    return keyed(name);
  }

  /** What its one __has_include finds, which may be empty. */
  Compile finding(String path) {
    snapshot.addLookups(path);
    return keyed(path);
  }

  private Compile keyed(String more) {
    snapshot.setLoosestKey(snapshot.getLoosestKey().concat(ByteString.copyFromUtf8(more)));
    return this;
  }

  Compile until(long time) {
    snapshot.setEndMillis(time);
    return this;
  }

  UnitSnapshot snapshot() {
    return snapshot.build();
  }
}
