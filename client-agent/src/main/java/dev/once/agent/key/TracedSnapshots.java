package dev.once.agent.key;

import dev.once.agent.call.Call;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.InputList;
import dev.once.proto.v1.UnitSnapshot;
import java.util.stream.Stream;

/** Writes down what went into the keys of a traced call, so that a later miss can be explained. */
public record TracedSnapshots(Call call, TracedUnit unit, TracedPlace place, TracedKeys keys) {
  /** The view has answered the list. */
  public UnitSnapshot.Builder of(InputList list, KeySet result, FileView files) {
    Hasher programs = new Hasher("programs");
    list.getPathsList().stream()
        .limit(list.getProgramCount())
        .forEach(path -> programs.add(files.digestIfFile(place.restore(path))));
    UnitSnapshot.Builder snapshot =
        UnitSnapshot.newBuilder()
            .setCompiler(unit.name() + " at " + RawText.printable(call.program()))
            .setTraced(true)
            .setProgramsSha256(programs.finish())
            .setDirectory(RawText.printable(place.location().logicalDirectory()))
            .setLoosestKey(result.all().get(0).bytes());
    keys.options().forEach(option -> snapshot.addOptions(named(option)));
    keys.assignments().forEach(assignment -> snapshot.addVariables(named(assignment)));
    keys.answers().describeVariables(list, files).forEach(snapshot::addOtherInputs);
    place
        .roots()
        .forEach(
            root -> snapshot.putRoots(String.valueOf(root.tag()), RawText.printable(root.path())));
    // Who included what is not known, so a header goes by the end of its name.
    Stream.concat(
            Stream.of(files.absolute(unit.invocation().source())), keys.filesIn(list).stream())
        .distinct()
        .forEach(
            path ->
                snapshot
                    .addFilesBuilder()
                    .setPath(RawText.printable(place.location().portable(path)))
                    .setDigest(Snapshots.startOf(files.digestIfFile(path)))
                    .setSpelling(RawText.printable(PathNames.baseName(path))));
    return snapshot;
  }

  private static String named(String portable) {
    return RawText.printable(
        portable
            .replace(RootedText.PLACEHOLDER + Root.SOURCE, "<source>")
            .replace(RootedText.PLACEHOLDER + Root.BUILD, "<build>"));
  }
}
